//! One step for each stage: it hands the stage its data, checks the result and books the time.

use pgmflow_core::{FlowField, FrameView, Match, Plane};
use pgmflow_filtering::are_unrelated;

use crate::exposure::Equalizer;
use crate::intake::Intake;
use crate::lineup::Lineup;
use crate::stages::{Pair, StageError};
use crate::timings::Stopwatch;
use crate::{Analysis, Config, Error};

// A stage has one name: in the timings, in its errors and as a table of the config.
const INTAKE: &str = "intake";
const FEATURES: &str = "features";
const MATCHING: &str = "matching";
const VETTING: &str = "vetting";
const EDGES: &str = "edges";
const INTERPOLATION: &str = "interpolation";
const REFINEMENT: &str = "refinement";
const RECOVERY: &str = "recovery";
const OCCLUSION: &str = "occlusion";

/// The stages, and the data that passes between them.
pub(crate) struct Steps {
    pub(crate) stages: Lineup,
    pub(crate) matches: Vec<Match>,
    pub(crate) clock: Stopwatch,
    pub(crate) is_unrelated: bool,
    seed: u64,
    nodata: Vec<f32>,
    intake: Intake,
    /// The matches before any rematch.
    first_matches: Vec<Match>,
    edges: Plane<f32>,
    /// Whether the interpolation has seen `edges`.
    edges_are_known: bool,
    equalizer: Equalizer,
    /// The interpolated vectors that start or end in a gap.
    blind: Vec<(u32, [f32; 2])>,
}

impl Steps {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            stages: Lineup::new(config),
            matches: Vec::new(),
            clock: Stopwatch::start(),
            is_unrelated: false,
            seed: config.seed(),
            nodata: config.settings().intake.nodata.clone(),
            intake: Intake::default(),
            first_matches: Vec::new(),
            edges: Plane::default(),
            edges_are_known: false,
            equalizer: Equalizer::default(),
            blind: Vec::new(),
        }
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
        self.is_unrelated = false;
        rayon::scope(|_| {
            self.intake.load(frames, &self.nodata, self.stages.simd)?;
            self.clock.lap(INTAKE);
            work(self)
        })
    }

    /// Runs `work` from the second frame to the first.
    pub(crate) fn reversed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.intake.frames.reverse();
        let result = work(self);
        self.intake.frames.reverse();
        result
    }

    pub(crate) fn take_matches(&mut self, matches: &[Match]) -> Result<(), Error> {
        self.matches.extend(matches);
        self.intake.keep_usable(&mut self.matches);
        if self.matches.is_empty() { Err(Error::NoMatches) } else { Ok(()) }
    }

    pub(crate) fn match_frames(&mut self) -> Result<(), Error> {
        self.matches.clear();
        let result = self.stages.matching.get().find(self.intake.pair(self.seed), &mut self.matches);
        self.end_matching(result)
    }

    pub(crate) fn rematches(&mut self) -> usize {
        self.stages.matching.get().rematches()
    }

    /// The new matches replace those of any earlier round.
    pub(crate) fn rematch(&mut self, guess: &FlowField, round: usize) -> Result<(), Error> {
        if round == 0 {
            self.first_matches.clear();
            self.first_matches.reserve(self.matches.capacity());
            self.first_matches.extend(&self.matches);
        } else {
            self.matches.clone_from(&self.first_matches);
        }
        let pair = self.intake.pair(self.seed.wrapping_add(round as u64));
        let result = self.stages.matching.get().rematch(pair, guess, &mut self.matches);
        self.end_matching(result)
    }

    fn end_matching(&mut self, result: Result<(), StageError>) -> Result<(), Error> {
        self.intake.keep_usable(&mut self.matches);
        if self.stages.matching.replacement().is_none() {
            self.clock.book(FEATURES, self.stages.matching.builtin.take_feature_time());
        }
        self.clock.lap(MATCHING);
        result.map_err(|cause| match cause.downcast().map(|error| *error) {
            Ok(pgmflow_matching::Error::Features { cause, .. }) => Error::in_stage(FEATURES)(cause),
            Ok(other) => Error::in_stage(MATCHING)(other.into()),
            Err(cause) => Error::in_stage(MATCHING)(cause),
        })
    }

    pub(crate) fn vet(&mut self) -> Result<(), Error> {
        if self.stages.vets() {
            self.equalizer.measure(self.intake.pair(self.seed), &self.matches, self.stages.simd);
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.vetting.get().vet(pair, &mut self.matches).map_err(Error::in_stage(VETTING))?;
            self.intake.keep_usable(&mut self.matches);
            self.clock.lap(VETTING);
        }
        Ok(())
    }

    pub(crate) fn detect_edges(&mut self) -> Result<(), Error> {
        let first = self.intake.pair(self.seed).first();
        self.edges_are_known = false;
        self.stages.edges.get().detect(first, &mut self.edges).map_err(Error::in_stage(EDGES))?;
        self.clock.lap(EDGES);
        if self.edges.size() == first.size() {
            Ok(())
        } else {
            Err(Error::EdgeSize { edges: self.edges.size(), frame: first.size() })
        }
    }

    pub(crate) fn interpolate(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let (pair, (width, height)) = (self.intake.pair(self.seed), self.intake.size());
        flow.reshape(width, height);
        if self.matches.is_empty() {
            flow.as_mut_slice().fill([0.0; 2]);
        } else {
            let (stage, edges) = (self.stages.interpolation.get(), self.edges.view());
            let result = if std::mem::replace(&mut self.edges_are_known, true) {
                stage.interpolate_again(pair, edges, &self.matches, flow)
            } else {
                stage.interpolate(pair, edges, &self.matches, flow)
            };
            result.map_err(Error::in_stage(INTERPOLATION))?;
        }
        self.clock.lap(INTERPOLATION);
        Error::check_flow_size(flow, (width, height))
    }

    pub(crate) fn refine(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.intake.list_blind(flow, &mut self.blind);
        self.equalizer.measure(self.intake.pair(self.seed), &self.matches, self.stages.simd);
        let pair = self.equalizer.applied(self.intake.pair(self.seed));
        self.stages.refinement.get().refine(pair, flow).map_err(Error::in_stage(REFINEMENT))?;
        self.clock.lap(REFINEMENT);
        Error::check_flow_size(flow, self.intake.size())
    }

    pub(crate) fn recover(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        if self.stages.recovers() {
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.recovery.get().recover(pair, flow).map_err(Error::in_stage(RECOVERY))?;
            self.clock.lap(RECOVERY);
        }
        Error::check_flow_size(flow, self.intake.size())
    }

    /// Undoes what refinement and recovery made of the gaps.
    pub(crate) fn restore_gaps(&mut self, flow: &mut FlowField) {
        self.blind.iter().for_each(|&(index, vector)| flow.as_mut_slice()[index as usize] = vector);
        self.intake.frames[0].gaps.set_masked(flow.as_mut_slice(), FlowField::UNKNOWN);
        self.clock.lap(INTAKE);
    }

    pub(crate) fn detect_cut(&mut self, flow: &FlowField) -> Result<(), Error> {
        let Pair { first, second, .. } = self.intake.pair(self.seed);
        self.is_unrelated = are_unrelated(first, second, flow)?;
        self.clock.lap(INTAKE);
        Ok(())
    }

    /// Adds occlusion and confidence to the flow in both directions.
    pub(crate) fn judge(&mut self, analysis: &mut Analysis) -> Result<(), Error> {
        let Analysis { flow, backward, occlusion, confidence } = analysis;
        let Pair { first, second, .. } = self.equalizer.applied(self.intake.pair(self.seed));
        self.stages.trust.judge([first, second], [flow, backward], &self.matches, occlusion, confidence)?;
        let gaps = &self.intake.frames[0].gaps;
        gaps.set_all(occlusion.as_mut_slice(), 0);
        gaps.set_all(confidence.as_mut_slice(), 0.0);
        self.clock.lap(OCCLUSION);
        Ok(())
    }
}
