//! The loop that estimates and scores every pair.

use std::time::Instant;

use pgmflow::metrics::MetricError;
use pgmflow::{Analysis, Estimator, FlowField, FrameView, Match};

use crate::error::BoxError;
use crate::pair::Truth;
use crate::report::{ESTIMATE, Seconds, Settings};
use crate::rules::Sheet;
use crate::{Benchmark, Dataset, Error, Pair, PairReport, Report};

type Observer<'a> = Box<dyn FnMut(Outcome<'_>) -> Result<(), BoxError> + 'a>;

/// One run over a data set. Pairs are taken one at a time, in the caller's rayon pool.
#[must_use = "nothing is scored until `run` or `run_with`"]
pub struct Scoring<'a> {
    data: &'a Dataset,
    label: String,
    matches: bool,
    analysis: bool,
    skip_invalid: bool,
    observer: Option<Observer<'a>>,
}

/// A pair that has just been scored.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// Its name and figures.
    pub report: &'a PairReport,
    /// Its first frame.
    pub first: FrameView<'a>,
    /// The estimate.
    pub flow: &'a FlowField,
    /// The truth.
    pub truth: &'a FlowField,
}

struct Estimate {
    flow: FlowField,
    seconds: Seconds,
    matches: Option<Vec<Match>>,
    analysis: Option<Analysis>,
}

impl<'a> Scoring<'a> {
    /// A run that gives the benchmark's own figures and the times.
    pub fn new(data: &'a Dataset) -> Self {
        let label = "custom".into();
        Self { data, label, matches: false, analysis: false, skip_invalid: false, observer: None }
    }

    /// Names what is scored, for the report.
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Makes [`run`](Self::run) add `Match-precision` and `Match-recall`, as
    /// [`MatchScore`](pgmflow::metrics::MatchScore) defines them.
    pub fn with_matches(self, on: bool) -> Self {
        Self { matches: on, ..self }
    }

    /// Makes [`run`](Self::run) call [`Estimator::analyze`] as well, outside the reported time. That
    /// adds `Occlusion-F1` where a pair has a mask, and `Confidence-ratio`: the AEE after dropping
    /// the least confident 20 % of each pair's pixels, over the AEE of all.
    /// `Confidence-ratio-mean` is the mean of each pair's own ratio.
    pub fn with_analysis(self, on: bool) -> Self {
        Self { analysis: on, ..self }
    }

    /// Leaves out the pixels that Sintel marks as invalid, and the Sintel pairs that lack that mask.
    pub fn with_skip_invalid(self, on: bool) -> Self {
        Self { skip_invalid: on && self.data.benchmark() == Benchmark::Sintel, ..self }
    }

    /// Calls `observer` after each pair, in no promised order. Its error ends the run.
    pub fn with_observer(self, observer: impl FnMut(Outcome<'_>) -> Result<(), BoxError> + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// How many pairs the run will score.
    pub fn pair_count(&self) -> usize {
        self.pairs().count()
    }

    /// Scores an estimator, with any stages swapped, and records its config and stage times.
    pub fn run(self, estimator: &mut Estimator) -> Result<Report, Error> {
        let config = serde_json::to_value(estimator.config()).expect("a config is plain data with text keys");
        let settings =
            Settings { simd: Some(estimator.simd().to_string()), config: Some(config), ..self.settings() };
        let (matches, analysis, mut is_warm) = (self.matches, self.analysis, false);
        self.score_all(settings, |first, second| {
            // The first call allocates, which no later pair pays for.
            if !std::mem::replace(&mut is_warm, true) {
                estimator.estimate(first, second)?;
            }
            let flow = estimator.estimate(first, second)?;
            let timings = estimator.timings();
            let mut seconds = Seconds::new();
            for (stage, time) in [(ESTIMATE, timings.total())].into_iter().chain(timings.stages()) {
                *seconds.entry(stage.to_owned()).or_default() += time.as_secs_f64();
            }
            let matches = matches.then(|| estimator.matches().to_vec());
            let analysis = analysis.then(|| estimator.analyze(first, second)).transpose()?;
            Ok(Estimate { flow, seconds, matches, analysis })
        })
    }

    /// Scores any function from a first and a second frame to flow.
    pub fn run_with(
        self,
        mut estimate: impl FnMut(FrameView<'_>, FrameView<'_>) -> Result<FlowField, BoxError>,
    ) -> Result<Report, Error> {
        let settings = self.settings();
        self.score_all(settings, |first, second| {
            let start = Instant::now();
            let flow = estimate(first, second)?;
            let seconds = [(ESTIMATE.to_owned(), start.elapsed().as_secs_f64())].into();
            Ok(Estimate { flow, seconds, matches: None, analysis: None })
        })
    }

    fn settings(&self) -> Settings {
        Settings {
            label: self.label.clone(),
            pgmflow: env!("CARGO_PKG_VERSION").into(),
            threads: rayon::current_num_threads(),
            simd: None,
            skip_invalid: self.skip_invalid,
            config: None,
        }
    }

    fn pairs(&self) -> impl DoubleEndedIterator<Item = &'a Pair> + use<'a> {
        let needs_mask = self.skip_invalid;
        self.data.pairs().iter().filter(move |pair| !needs_mask || pair.has_invalid_mask())
    }

    fn score_all(
        mut self,
        settings: Settings,
        mut estimate: impl FnMut(FrameView<'_>, FrameView<'_>) -> Result<Estimate, BoxError>,
    ) -> Result<Report, Error> {
        let benchmark = self.data.benchmark();
        let mut reports = Vec::new();
        // Last pair first: going forward, an estimator would reuse its work on the shared frame of
        // two consecutive pairs, and their times would not be those of a pair alone.
        for pair in self.pairs().rev() {
            let failed = |cause| Error::Callback { pair: pair.to_string(), cause };
            let ([first, second], truth) = (pair.frames()?, pair.load_truth(self.skip_invalid)?);
            let estimate = estimate(first.view(), second.view()).map_err(failed)?;
            let sheet = judge(benchmark, &estimate, &truth);
            let report = PairReport {
                subset: pair.subset.to_owned(),
                scene: pair.scene.clone(),
                name: pair.name.clone(),
                figures: sheet.map_err(|cause| Error::Metric { pair: pair.to_string(), cause })?.0,
                seconds: estimate.seconds,
            };
            if let Some(observer) = &mut self.observer {
                let (first, flow, truth) = (first.view(), &estimate.flow, truth.fullest());
                observer(Outcome { report: &report, first, flow, truth }).map_err(failed)?;
            }
            reports.push(report);
        }
        if reports.is_empty() {
            return Err(Error::NothingSelected);
        }
        reports.reverse();
        Ok(Report::new(benchmark, self.data.whole_count(), settings, reports))
    }
}

fn judge(benchmark: Benchmark, estimate: &Estimate, truth: &Truth) -> Result<Sheet, MetricError> {
    let mut sheet = Sheet::default();
    sheet.add_flow(benchmark, &estimate.flow, truth)?;
    if let Some(matches) = &estimate.matches {
        sheet.add_matches(matches, truth);
    }
    if let Some(analysis) = &estimate.analysis {
        sheet.add_analysis(analysis, truth)?;
    }
    Ok(sheet)
}
