//! Which figures each benchmark reports, over which pixels, and how they are averaged.

use pgmflow::metrics::{self, MetricError, Score};
use pgmflow::{Analysis, FlowField, Match, Plane};

use crate::figure::Figures;
use crate::pair::Truth;
use crate::{Benchmark, Figure};

/// The share of the pixels, least confident first, that the confidence figure drops.
const DROPPED: f64 = 0.2;

/// The order of a table's rows, whichever of them a pair has.
pub(crate) const ORDER: [&str; 21] = [
    "Out-Noc",
    "Out-All",
    "AEE-Noc",
    "AEE-All",
    "Fl-bg",
    "Fl-fg",
    "Fl-all",
    "Fl-noc",
    "AEE",
    "AAE",
    "AEE-noc",
    "AEE-occ",
    "AEE-s0-10",
    "AEE-s10-40",
    "AEE-s40+",
    "Density",
    "Match-precision",
    "Match-recall",
    "Occlusion-F1",
    "Confidence-ratio",
    "Confidence-ratio-mean",
];

/// The figures of one pair. One that has no mask or no pixel is left out.
#[derive(Default)]
pub(crate) struct Sheet(pub Figures);

impl Sheet {
    pub fn add_flow(
        &mut self,
        benchmark: Benchmark,
        flow: &FlowField,
        truth: &Truth,
    ) -> Result<(), MetricError> {
        let all = metrics::score(flow, truth.fullest())?;
        match benchmark {
            Benchmark::Sintel | Benchmark::Scenes => self.sintel(flow, truth, all),
            Benchmark::Kitti2012 | Benchmark::Kitti2015 => {
                let mut filled = flow.clone();
                metrics::fill_holes(&mut filled);
                self.per_pair("Density", Some(all), Score::density);
                let against = |truth: &Option<FlowField>| match truth {
                    Some(truth) => metrics::score_where(&filled, truth, |_, _| true),
                    None => Ok(None),
                };
                let (noc, all) = (against(&truth.unoccluded_flow)?, against(&truth.flow)?);
                if benchmark == Benchmark::Kitti2015 {
                    return self.kitti2015(&filled, truth, noc, all);
                }
                self.per_pair("Out-Noc", noc, Score::out);
                self.per_pair("Out-All", all, Score::out);
                self.per_pair("AEE-Noc", noc, Score::aee);
                self.per_pair("AEE-All", all, Score::aee);
                Ok(())
            }
            Benchmark::Middlebury => {
                self.per_pair("AEE", Some(all), Score::aee);
                self.per_pair("AAE", Some(all), Score::aae);
                Ok(())
            }
        }
    }

    fn sintel(&mut self, flow: &FlowField, truth: &Truth, all: Score) -> Result<(), MetricError> {
        let true_flow = truth.fullest();
        let [noc, occ] = split(flow, Some(true_flow), truth.occluded.as_ref())?;
        self.pooled("AEE", Some(all), Score::aee);
        self.pooled("AEE-noc", noc, Score::aee);
        self.pooled("AEE-occ", occ, Score::aee);
        for (band, name) in ["AEE-s0-10", "AEE-s10-40", "AEE-s40+"].into_iter().enumerate() {
            let in_band = |x, y| {
                let squared: f32 = true_flow.at(x, y).map(|value| value * value).iter().sum();
                band == usize::from(squared >= 10.0 * 10.0) + usize::from(squared > 40.0 * 40.0)
            };
            self.pooled(name, metrics::score_where(flow, true_flow, in_band)?, Score::aee);
        }
        Ok(())
    }

    fn kitti2015(
        &mut self,
        flow: &FlowField,
        truth: &Truth,
        noc: Option<Score>,
        all: Option<Score>,
    ) -> Result<(), MetricError> {
        let [background, foreground] = split(flow, truth.flow.as_ref(), truth.objects.as_ref())?;
        self.pooled("Fl-bg", background, Score::fl);
        self.pooled("Fl-fg", foreground, Score::fl);
        self.pooled("Fl-all", all, Score::fl);
        self.pooled("Fl-noc", noc, Score::fl);
        // KITTI 2015 has no AEE of its own; papers give the mean over pairs.
        self.per_pair("AEE", all, Score::aee);
        Ok(())
    }

    pub fn add_matches(&mut self, matches: &[Match], truth: &Truth) {
        let score = metrics::score_matches(matches, truth.fullest());
        self.add("Match-precision", score.precision(), score.matches() as f64);
        self.add("Match-recall", score.recall(), score.squares() as f64);
    }

    pub fn add_analysis(&mut self, analysis: &Analysis, truth: &Truth) -> Result<(), MetricError> {
        if let Some(occluded) = &truth.occluded {
            let score = metrics::score_occlusion(analysis.occlusion(), occluded.view())?;
            self.add("Occlusion-F1", score.f1(), (score.marked() + score.occluded()) as f64);
        }
        let all = metrics::score(analysis.flow(), truth.fullest())?;
        let kept = metrics::sparsification(analysis.flow(), truth.fullest(), analysis.confidence(), DROPPED)?;
        // With this weight, pooling gives the AEE of all kept pixels over the AEE of all pixels.
        self.add("Confidence-ratio", Some(kept / all.aee()), all.aee() * all.pixels() as f64);
        self.add("Confidence-ratio-mean", Some(kept / all.aee()), 1.0);
        Ok(())
    }

    fn pooled(&mut self, name: &str, score: Option<Score>, value: fn(&Score) -> f64) {
        self.add(name, score.as_ref().map(value), score.map_or(0.0, |score| score.pixels() as f64));
    }

    fn per_pair(&mut self, name: &str, score: Option<Score>, value: fn(&Score) -> f64) {
        self.add(name, score.as_ref().map(value), 1.0);
    }

    fn add(&mut self, name: &str, value: Option<f64>, weight: f64) {
        if let Some(value) = value.filter(|_| weight > 0.0) {
            self.0.insert(name.to_owned(), Figure { value, weight });
            sort(&mut self.0);
        }
    }
}

pub(crate) fn sort<T>(figures: &mut indexmap::IndexMap<String, T>) {
    figures.sort_by_cached_key(|name, _| ORDER.iter().position(|known| known == name).unwrap_or(ORDER.len()));
}

/// The scores where the mask is clear and where it is set.
fn split(
    flow: &FlowField,
    truth: Option<&FlowField>,
    mask: Option<&Plane<u8>>,
) -> Result<[Option<Score>; 2], MetricError> {
    let (Some(truth), Some(mask)) = (truth, mask) else { return Ok([None; 2]) };
    let part = |set| metrics::score_where(flow, truth, |x, y| (mask.row(y)[x] != 0) == set);
    Ok([part(false)?, part(true)?])
}
