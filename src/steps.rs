//! One step for each stage: it hands the stage its data, checks the result and books the time.

use pgmflow_core::support::double_flow;
use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd};
use pgmflow_filtering::are_unrelated;

use crate::config::IntakeSettings;
use crate::exposure::Equalizer;
use crate::intake::{Intake, halved_edges, moved};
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
const REPAIR: &str = "repair";
const FUSION: &str = "fusion";
const RECOVERY: &str = "recovery";
const OCCLUSION: &str = "occlusion";

/// The stages, and the data that passes between them.
pub(crate) struct Steps {
    pub(crate) stages: Lineup,
    pub(crate) matches: Vec<Match>,
    pub(crate) clock: Stopwatch,
    pub(crate) is_unrelated: bool,
    seed: u64,
    intake_settings: IntakeSettings,
    intake: Intake,
    /// The flow at each reduced size, the smallest first.
    reduced_flows: Vec<FlowField>,
    /// The matches before any rematch.
    first_matches: Vec<Match>,
    edges: Plane<f32>,
    /// Whether the interpolation has seen `edges`.
    edges_are_known: bool,
    equalizer: Equalizer,
    /// The interpolated vectors that start or end in a gap.
    blind: Vec<(u32, [f32; 2])>,
    /// Those of the presets that give a second opinion.
    rivals: Vec<Steps>,
    rival_flow: FlowField,
    /// The matches of whichever estimate won each place.
    fused_matches: Vec<Match>,
}

impl Steps {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            stages: Lineup::new(config),
            matches: Vec::new(),
            clock: Stopwatch::start(),
            is_unrelated: false,
            seed: config.seed(),
            intake_settings: config.settings().intake.clone(),
            reduced_flows: Vec::new(),
            intake: Intake::default(),
            first_matches: Vec::new(),
            edges: Plane::default(),
            edges_are_known: false,
            equalizer: Equalizer::default(),
            blind: Vec::new(),
            rivals: config.rivals().map(|rival| Self::new(&rival)).collect(),
            rival_flow: FlowField::default(),
            fused_matches: Vec::new(),
        }
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.stages.set_simd(simd);
        self.rivals.iter_mut().for_each(|rival| rival.set_simd(simd));
    }

    /// Takes in the frames and runs `work` on a thread of the pool, where each of its many short
    /// parallel loops starts without waking a sleeper. Only work that `judges` needs the frames at their whole size.
    pub(crate) fn run<T: Send>(
        &mut self,
        frames: [FrameView<'_>; 2],
        judges: bool,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.clock = Stopwatch::start();
        self.matches.clear();
        self.is_unrelated = false;
        if self.stages.has_replacement() {
            // A stage of the user's may know the frames' coordinates.
            self.intake_settings.large_pixels = 0;
        }
        rayon::scope(|_| {
            self.intake.load(frames, &self.intake_settings, judges, self.stages.simd)?;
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

    /// Lets `work` fill a flow at the coarsest size, and doubles that until it has the frames' size. `polish` gets
    /// each doubled flow of a size at which the stages work.
    pub(crate) fn enlarged(
        &mut self,
        flow: &mut FlowField,
        work: impl FnOnce(&mut Self, &mut FlowField) -> Result<(), Error>,
        polish: impl Fn(&mut Self, &mut FlowField) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (coarsest, mut reduced) = (self.intake.scale, std::mem::take(&mut self.reduced_flows));
        reduced.resize_with(coarsest.halvings, FlowField::default);
        let mut flows = reduced.iter_mut().chain([&mut *flow]);
        let mut half = flows.next().expect("the last is the caller's");
        work(self, half)?;
        for doubled in flows {
            self.intake.scale.halvings -= 1;
            let (width, height) = self.intake.size();
            doubled.reshape(width, height);
            double_flow(half, doubled, self.stages.simd);
            if self.intake.scale.halvings >= self.intake.finest.halvings {
                self.equalizer.carry_over(self.intake.pair(self.seed), self.stages.simd);
                self.clock.lap(INTAKE);
                polish(self, doubled)?;
            }
            half = doubled;
        }
        (self.intake.scale, self.reduced_flows) = (coarsest, reduced);
        self.enlarge_matches();
        self.intake.frames[0].gaps.set_masked(flow.as_mut_slice(), FlowField::UNKNOWN);
        self.clock.lap(INTAKE);
        Ok(())
    }

    pub(crate) fn is_at_finest(&self) -> bool {
        self.intake.scale == self.intake.finest
    }

    pub(crate) fn enlarge_matches(&mut self) {
        let scale = self.intake.scale;
        if scale.halvings > 0 {
            self.matches.iter_mut().for_each(|found| *found = moved(*found, |point| scale.to_frame(point)));
        }
    }

    pub(crate) fn take_matches(&mut self, matches: &[Match]) -> Result<(), Error> {
        self.matches
            .extend(matches.iter().map(|&found| moved(found, |point| self.intake.scale.to_stages(point))));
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
        if !self.stages.vets() {
            return Ok(());
        }
        if !self.stages.vetting_is_off() {
            self.equalize();
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.vetting.get().vet(pair, &mut self.matches).map_err(Error::in_stage(VETTING))?;
            self.intake.keep_usable(&mut self.matches);
        }
        self.clock.lap(VETTING);
        Ok(())
    }

    pub(crate) fn detect_edges(&mut self) -> Result<(), Error> {
        let first = self.intake.pair(self.seed).first();
        self.edges_are_known = false;
        self.stages.edges.get().detect(first, &mut self.edges).map_err(Error::in_stage(EDGES))?;
        // A map that was computed elsewhere has the size of the whole frame.
        if self.intake.scale.halvings == 1
            && self.edges.size() == self.intake.whole_size
            && self.edges.channels() == 1
        {
            self.edges = halved_edges(&self.edges);
        }
        self.clock.lap(EDGES);
        if self.edges.size() == first.size() {
            Ok(())
        } else {
            Err(Error::EdgeSize { edges: self.edges.size(), frame: self.intake.whole_size })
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

    /// For the stages from the refinement on.
    pub(crate) fn equalize(&mut self) {
        self.equalizer.measure(self.intake.pair(self.seed), &self.matches, self.stages.simd);
    }

    pub(crate) fn refine(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let pair = self.equalizer.applied(self.intake.pair(self.seed));
        self.stages.refinement.get().refine(pair, flow).map_err(Error::in_stage(REFINEMENT))?;
        self.clock.lap(REFINEMENT);
        Error::check_flow_size(flow, self.intake.size())
    }

    pub(crate) fn repair(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        if self.stages.repairs() {
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.repair.get().repair(pair, &self.matches, flow).map_err(Error::in_stage(REPAIR))?;
            self.clock.lap(REPAIR);
        }
        Error::check_flow_size(flow, self.intake.size())
    }

    /// Lets each rival `estimate` the flow, takes its better parts, and mends the seams.
    pub(crate) fn fuse(
        &mut self,
        flow: &mut FlowField,
        estimate: fn(&mut Self, &mut FlowField) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.rivals.is_empty() || !self.stages.refinement.get().wants_recovery() {
            return Ok(());
        }
        let (pair, theirs) = (self.intake.pair(self.seed), &mut self.rival_flow);
        let frames = [FrameView::from_view(pair.first)?, FrameView::from_view(pair.second)?];
        let Pair { first, second, .. } = self.equalizer.applied(pair);
        self.fused_matches.clone_from(&self.matches);
        for rival in &mut self.rivals {
            rival.run(frames, false, |steps| estimate(steps, theirs))?;
            self.stages.referee.fuse(
                [first, second],
                (flow, &mut self.fused_matches),
                (theirs, &rival.matches),
            )?;
        }
        self.clock.lap(FUSION);
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        let result = self.repair(flow);
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        result
    }

    pub(crate) fn recover(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        if self.stages.recovers() {
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.recovery.get().recover(pair, flow).map_err(Error::in_stage(RECOVERY))?;
            self.clock.lap(RECOVERY);
        }
        Error::check_flow_size(flow, self.intake.size())
    }

    pub(crate) fn sharpen(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        if self.stages.repairs() {
            let pair = self.equalizer.applied(self.intake.pair(self.seed));
            self.stages.repair.get().sharpen(pair, flow).map_err(Error::in_stage(REPAIR))?;
            self.clock.lap(REPAIR);
        }
        Error::check_flow_size(flow, self.intake.size())
    }

    /// Runs `work`, and undoes what it made of the vectors that start or end in a gap.
    pub(crate) fn sparing_gaps(
        &mut self,
        flow: &mut FlowField,
        work: impl FnOnce(&mut Self, &mut FlowField) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.intake.list_blind(flow, &mut self.blind);
        work(self, flow)?;
        self.blind.iter().for_each(|&(index, vector)| flow.as_mut_slice()[index as usize] = vector);
        Ok(())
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
        let pair = self.intake.whole_pair(self.seed);
        if self.intake.finest.halvings > 0 {
            self.equalizer.carry_over(pair, self.stages.simd);
        }
        let Pair { first, second, .. } = self.equalizer.applied(pair);
        self.stages.judge.judge([first, second], [flow, backward], &self.matches, occlusion, confidence)?;
        let gaps = &self.intake.frames[0].gaps;
        gaps.set_all(occlusion.as_mut_slice(), 0);
        gaps.set_all(confidence.as_mut_slice(), 0.0);
        self.clock.lap(OCCLUSION);
        Ok(())
    }
}
