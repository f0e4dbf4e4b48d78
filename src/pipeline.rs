//! The order of the stages.

use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd};

use crate::builtin::Builtin;
use crate::intake::Intake;
use crate::stages::{EdgeStage, FeatureStage, InterpolationStage, MatchingStage, Pair, RefinementStage};
use crate::timings::Stopwatch;
use crate::{Analysis, Config, Error, exposure};

// A stage has one name: in the timings, in its errors and as a table of the config.
const INTAKE: &str = "intake";
const FEATURES: &str = "features";
const MATCHING: &str = "matching";
const EDGES: &str = "edges";
const INTERPOLATION: &str = "interpolation";
const REFINEMENT: &str = "refinement";
const OCCLUSION: &str = "occlusion";

/// The stages that the user has put in place of the built-in ones.
#[derive(Default)]
pub(crate) struct Replaced {
    pub(crate) features: Option<Box<dyn FeatureStage>>,
    pub(crate) matching: Option<Box<dyn MatchingStage>>,
    pub(crate) edges: Option<Box<dyn EdgeStage>>,
    pub(crate) interpolation: Option<Box<dyn InterpolationStage>>,
    pub(crate) refinement: Option<Box<dyn RefinementStage>>,
}

/// The stages, and the data that passes between them.
pub(crate) struct Pipeline {
    pub(crate) builtin: Builtin,
    pub(crate) replaced: Replaced,
    pub(crate) matches: Vec<Match>,
    pub(crate) clock: Stopwatch,
    seed: u64,
    intake: Intake,
    edges: Plane<f32>,
    equalized: Plane<u8>,
}

impl Pipeline {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            builtin: Builtin::new(config.settings()).expect("a `Config` is checked when it is made"),
            replaced: Replaced::default(),
            matches: Vec::new(),
            clock: Stopwatch::start(),
            seed: config.seed(),
            intake: Intake::default(),
            edges: Plane::default(),
            equalized: Plane::default(),
        }
    }

    pub(crate) fn simd(&self) -> Simd {
        self.builtin.simd
    }

    /// Takes in the frames and runs `work` on a thread of the pool, where each of its many short
    /// parallel loops starts without waking a sleeper.
    pub(crate) fn run<T: Send>(
        &mut self,
        frames: [FrameView<'_>; 2],
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.clock = Stopwatch::start();
        self.matches.clear();
        rayon::scope(|_| {
            self.intake.load(frames, self.simd())?;
            self.clock.lap(INTAKE);
            work(self)
        })
    }

    pub(crate) fn estimate(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.match_frames()?;
        self.detect_edges()?;
        self.rematch(flow)?;
        self.interpolate(flow)?;
        self.refine(flow)
    }

    pub(crate) fn analyze(&mut self) -> Result<Analysis, Error> {
        let mut analysis = Analysis::default();
        let Analysis { flow, backward, occlusion, confidence } = &mut analysis;
        self.intake.frames.reverse();
        let reversed = self.estimate(backward);
        self.intake.frames.reverse();
        reversed?;
        self.estimate(flow)?;

        let Pair { first, second, .. } = self.intake.pair(self.seed);
        let second = exposure::equalize(first, second, &self.matches, self.simd(), &mut self.equalized);
        self.builtin.trust.judge([first, second], [flow, backward], &self.matches, occlusion, confidence)?;
        self.clock.lap(OCCLUSION);
        Ok(analysis)
    }

    pub(crate) fn find_matches(&mut self) -> Result<Vec<Match>, Error> {
        self.match_frames()?;
        if self.rematches() > 0 {
            self.detect_edges()?;
            self.rematch(&mut FlowField::default())?;
        }
        Ok(self.matches.clone())
    }

    pub(crate) fn estimate_from(&mut self, matches: &[Match]) -> Result<FlowField, Error> {
        let ((width, height), mut flow) = (self.intake.size(), FlowField::default());
        self.matches.extend(matches.iter().filter(|found| found.is_inside(width, height)));
        if self.matches.is_empty() {
            return Err(Error::NoMatches);
        }
        self.detect_edges()?;
        self.interpolate(&mut flow)?;
        self.refine(&mut flow)?;
        Ok(flow)
    }

    fn match_frames(&mut self) -> Result<(), Error> {
        let (pair, (width, height)) = (self.intake.pair(self.seed), self.intake.size());
        self.matches.clear();
        if let Some(stage) = &mut self.replaced.matching {
            stage.find(pair, &mut self.matches).map_err(Error::in_stage(MATCHING))?;
            self.matches.retain(|found| found.is_inside(width, height));
        } else {
            let Builtin { features, matching, .. } = &mut self.builtin;
            let features = self.replaced.features.as_deref_mut().unwrap_or(features);
            matching.describe(&self.intake.frames, features).map_err(Error::in_stage(FEATURES))?;
            self.clock.lap(FEATURES);
            matching.find((width, height), self.seed, &mut self.matches)?;
        }
        self.clock.lap(MATCHING);
        Ok(())
    }

    fn detect_edges(&mut self) -> Result<(), Error> {
        let first = self.intake.frames[0].image.view();
        let stage = self.replaced.edges.as_deref_mut().unwrap_or(&mut self.builtin.edges);
        self.builtin.interpolation.forget_edges();
        stage.detect(first, &mut self.edges).map_err(Error::in_stage(EDGES))?;
        self.clock.lap(EDGES);
        if self.edges.size() == first.size() {
            Ok(())
        } else {
            Err(Error::EdgeSize { edges: self.edges.size(), frame: first.size() })
        }
    }

    fn rematches(&self) -> usize {
        if self.replaced.matching.is_some() { 0 } else { self.builtin.matching.rematches() }
    }

    /// The one loop: each round interpolates a dense `guess`, and matches against the frame warped by it.
    fn rematch(&mut self, guess: &mut FlowField) -> Result<(), Error> {
        for round in 0..self.rematches() {
            self.interpolate(guess)?;
            let Builtin { features, matching, .. } = &mut self.builtin;
            let features = self.replaced.features.as_deref_mut().unwrap_or(features);
            let second = self.intake.frames[1].image.view();
            matching.describe_warped(second, guess, features).map_err(Error::in_stage(FEATURES))?;
            self.clock.lap(FEATURES);
            matching.rematch(guess, self.seed.wrapping_add(round as u64), &mut self.matches)?;
            self.clock.lap(MATCHING);
        }
        Ok(())
    }

    fn interpolate(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let (pair, (width, height)) = (self.intake.pair(self.seed), self.intake.size());
        flow.reshape(width, height);
        if self.matches.is_empty() {
            flow.as_mut_slice().fill([0.0; 2]);
        } else {
            let stage = self.replaced.interpolation.as_deref_mut().unwrap_or(&mut self.builtin.interpolation);
            stage
                .interpolate(pair, self.edges.view(), &self.matches, flow)
                .map_err(Error::in_stage(INTERPOLATION))?;
        }
        self.clock.lap(INTERPOLATION);
        Error::check_flow_size(flow, (width, height))
    }

    fn refine(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let pair = self.intake.pair(self.seed);
        let second =
            exposure::equalize(pair.first, pair.second, &self.matches, self.simd(), &mut self.equalized);
        let stage = self.replaced.refinement.as_deref_mut().unwrap_or(&mut self.builtin.refinement);
        stage.refine(Pair { second, ..pair }, flow).map_err(Error::in_stage(REFINEMENT))?;
        self.clock.lap(REFINEMENT);
        Error::check_flow_size(flow, self.intake.size())
    }
}
