use pgmflow_core::limits::MAX_MATCHES;
use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd};
use pgmflow_filtering::TrustEstimator;

use crate::builtin::Builtin;
use crate::intake::Intake;
use crate::stages::{EdgeStage, FeatureStage, InterpolationStage, MatchStage, Pair, RefinementStage};
use crate::timings::Stopwatch;
use crate::{Analysis, Config, Error, Preset, Timings, exposure};

/// The stages that the user has put in place of the built-in ones.
#[derive(Default)]
struct Replaced {
    features: Option<Box<dyn FeatureStage>>,
    matcher: Option<Box<dyn MatchStage>>,
    edges: Option<Box<dyn EdgeStage>>,
    interpolator: Option<Box<dyn InterpolationStage>>,
    refiner: Option<Box<dyn RefinementStage>>,
}

/// Runs the stages on pairs of frames.
///
/// Frames may be grey or colour, of bytes, words or floats, and of another size in every call. The
/// result never depends on earlier calls, on the number of threads or on the instruction set. When a
/// call's first frame equals the previous call's second, it is not prepared again.
pub struct Estimator {
    config: Config,
    simd: Simd,
    builtin: Builtin,
    replaced: Replaced,
    intake: Intake,
    matches: Vec<Match>,
    edges: Plane<f32>,
    equalized: Plane<u8>,
    trust: TrustEstimator,
    clock: Stopwatch,
}

impl Estimator {
    /// An estimator with the settings of a preset.
    pub fn new(preset: Preset) -> Self {
        Self::from_config(Config::new(preset))
    }

    /// An estimator with any settings.
    pub fn from_config(config: Config) -> Self {
        Self {
            builtin: Builtin::new(config.settings()).expect("a `Config` is checked when it is made"),
            config,
            simd: Simd::detect(),
            replaced: Replaced::default(),
            intake: Intake::default(),
            matches: Vec::new(),
            edges: Plane::default(),
            equalized: Plane::default(),
            trust: TrustEstimator::default(),
            clock: Stopwatch::start(),
        }
    }

    /// Chooses the instruction set of the built-in stages.
    #[must_use]
    pub fn with_simd(mut self, simd: Simd) -> Self {
        self.simd = simd;
        self.builtin.set_simd(simd);
        self
    }

    /// Replaces the gradient features of the built-in matcher.
    #[must_use]
    pub fn with_features(mut self, stage: impl FeatureStage + 'static) -> Self {
        self.replaced.features = Some(Box::new(stage));
        self.builtin.matcher.forget_frames();
        self
    }

    /// Replaces the matcher, features included.
    #[must_use]
    pub fn with_matcher(mut self, stage: impl MatchStage + 'static) -> Self {
        self.replaced.matcher = Some(Box::new(stage));
        self
    }

    /// Replaces the edge detector.
    #[must_use]
    pub fn with_edges(mut self, stage: impl EdgeStage + 'static) -> Self {
        self.replaced.edges = Some(Box::new(stage));
        self
    }

    /// Replaces the interpolation.
    #[must_use]
    pub fn with_interpolator(mut self, stage: impl InterpolationStage + 'static) -> Self {
        self.replaced.interpolator = Some(Box::new(stage));
        self
    }

    /// Replaces the refinement.
    #[must_use]
    pub fn with_refiner(mut self, stage: impl RefinementStage + 'static) -> Self {
        self.replaced.refiner = Some(Box::new(stage));
        self
    }

    /// The settings of the built-in stages.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The instruction set of the built-in stages.
    pub fn simd(&self) -> Simd {
        self.simd
    }

    /// How long the last call took.
    pub fn timings(&self) -> &Timings {
        &self.clock.timings
    }

    /// The matches behind the last flow from a first frame to a second.
    pub fn matches(&self) -> &[Match] {
        &self.matches
    }

    /// The flow from `first` to `second`, finite everywhere.
    pub fn estimate(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<FlowField, Error> {
        let mut flow = FlowField::default();
        self.estimate_into(first, second, &mut flow)?;
        Ok(flow)
    }

    /// Like [`estimate`](Self::estimate), into a field whose memory is reused.
    pub fn estimate_into(
        &mut self,
        first: FrameView<'_>,
        second: FrameView<'_>,
        flow: &mut FlowField,
    ) -> Result<(), Error> {
        self.run(first, second, |this| this.estimate_loaded(flow))
    }

    /// Flow in both directions with occlusion and confidence, in a little over twice the time.
    pub fn analyze(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<Analysis, Error> {
        self.run(first, second, |this| {
            let mut analysis = Analysis::default();
            let Analysis { flow, backward, occlusion, confidence } = &mut analysis;
            this.intake.frames.reverse();
            let reversed = this.estimate_loaded(backward);
            this.intake.frames.reverse();
            reversed?;
            this.estimate_loaded(flow)?;

            let Pair { first, second, .. } = this.intake.pair(this.config.seed());
            let second = exposure::equalize(first, second, &this.matches, this.simd, &mut this.equalized);
            this.trust.judge([first, second], [flow, backward], &this.matches, occlusion, confidence)?;
            this.clock.lap("occlusion");
            Ok(analysis)
        })
    }

    /// The sparse matches alone.
    pub fn find_matches(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<Vec<Match>, Error> {
        self.run(first, second, |this| {
            this.match_frames(&mut FlowField::default()).map(|()| this.matches.clone())
        })
    }

    /// Interpolates and refines matches that were found elsewhere. Those that are not
    /// [inside](Match::is_inside) the frames are ignored; at least one must be.
    pub fn interpolate(
        &mut self,
        first: FrameView<'_>,
        second: FrameView<'_>,
        matches: &[Match],
    ) -> Result<FlowField, Error> {
        if matches.len() > MAX_MATCHES {
            return Err(Error::TooManyMatches { count: matches.len() });
        }
        self.run(first, second, |this| {
            let ((width, height), mut flow) = (first.size(), FlowField::default());
            this.matches.extend(matches.iter().filter(|found| found.is_inside(width, height)));
            if this.matches.is_empty() {
                return Err(Error::NoMatches);
            }
            this.detect_edges()?;
            this.interpolate_matches(&mut flow)?;
            this.refine(&mut flow).map(|()| flow)
        })
    }

    /// Takes in the frames and runs `work` on a thread of the pool, where each of its many short
    /// parallel loops starts without waking a sleeper.
    fn run<T: Send>(
        &mut self,
        first: FrameView<'_>,
        second: FrameView<'_>,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.clock = Stopwatch::start();
        self.matches.clear();
        rayon::scope(|_| {
            self.intake.load([first, second], self.simd)?;
            self.clock.lap("intake");
            work(self)
        })
    }

    fn estimate_loaded(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.match_frames(flow)?;
        if self.rematches() == 0 {
            self.detect_edges()?;
        }
        self.interpolate_matches(flow)?;
        self.refine(flow)
    }

    fn rematches(&self) -> usize {
        if self.replaced.matcher.is_some() { 0 } else { self.builtin.matcher.rematches() }
    }

    /// Fills `self.matches`. A rematch needs the edges, and a dense `guess` to warp by.
    fn match_frames(&mut self, guess: &mut FlowField) -> Result<(), Error> {
        let pair = self.intake.pair(self.config.seed());
        self.matches.clear();
        if let Some(matcher) = &mut self.replaced.matcher {
            matcher.find(pair, &mut self.matches).map_err(Error::in_stage("matching"))?;
            self.matches.retain(|found| found.is_inside(pair.first.width(), pair.first.height()));
        } else {
            let features = self.replaced.features.as_deref_mut().unwrap_or(&mut self.builtin.features);
            self.builtin
                .matcher
                .describe(&self.intake.frames, features)
                .map_err(Error::in_stage("feature"))?;
            self.clock.lap("features");
            self.builtin
                .matcher
                .find(pair.first.size(), pair.seed, &mut self.matches)
                .map_err(Error::in_stage("matching"))?;
        }
        self.clock.lap("matching");
        for round in 0..self.rematches() {
            if round == 0 {
                self.detect_edges()?;
            }
            self.interpolate_matches(guess)?;
            let pair = self.intake.pair(self.config.seed().wrapping_add(round as u64));
            let features = self.replaced.features.as_deref_mut().unwrap_or(&mut self.builtin.features);
            self.builtin
                .matcher
                .rematch(pair.second, guess, features, pair.seed, &mut self.matches)
                .map_err(Error::in_stage("matching"))?;
            self.clock.lap("matching");
        }
        Ok(())
    }

    fn detect_edges(&mut self) -> Result<(), Error> {
        let first = self.intake.frames[0].image.view();
        let detector = self.replaced.edges.as_deref_mut().unwrap_or(&mut self.builtin.edges);
        detector.detect(first, &mut self.edges).map_err(Error::in_stage("edge"))?;
        self.clock.lap("edges");
        if self.edges.size() == first.size() {
            Ok(())
        } else {
            Err(Error::EdgeSize { edges: self.edges.size(), frame: first.size() })
        }
    }

    fn interpolate_matches(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let pair = self.intake.pair(self.config.seed());
        flow.reshape(pair.first.width(), pair.first.height());
        if self.matches.is_empty() {
            flow.as_mut_slice().fill([0.0; 2]);
        } else {
            let interpolator =
                self.replaced.interpolator.as_deref_mut().unwrap_or(&mut self.builtin.interpolator);
            interpolator
                .interpolate(pair, self.edges.view(), &self.matches, flow)
                .map_err(Error::in_stage("interpolation"))?;
        }
        self.clock.lap("interpolation");
        check_flow_size(flow, pair.first.size())
    }

    fn refine(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let pair = self.intake.pair(self.config.seed());
        let second =
            exposure::equalize(pair.first, pair.second, &self.matches, self.simd, &mut self.equalized);
        let refiner = self.replaced.refiner.as_deref_mut().unwrap_or(&mut self.builtin.refiner);
        refiner.refine(Pair { second, ..pair }, flow).map_err(Error::in_stage("refinement"))?;
        self.clock.lap("refinement");
        check_flow_size(flow, pair.first.size())
    }
}

fn check_flow_size(flow: &FlowField, frame: (usize, usize)) -> Result<(), Error> {
    if flow.size() == frame { Ok(()) } else { Err(Error::FlowSize { flow: flow.size(), frame }) }
}

impl Default for Estimator {
    fn default() -> Self {
        Self::new(Preset::default())
    }
}

impl std::fmt::Debug for Estimator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Estimator")
            .field("config", &self.config)
            .field("simd", &self.simd)
            .finish_non_exhaustive()
    }
}
