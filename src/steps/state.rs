//! What the steps share, and the sizes at which they run.

use pgmflow_core::support::double_flow;
use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd};

use crate::config::IntakeSettings;
use crate::exposure::Equalizer;
use crate::intake::{Intake, moved};
use crate::lineup::Lineup;
use crate::stage_names::INTAKE;
use crate::timings::Stopwatch;
use crate::{Config, Error};

/// The stages, and the data that passes between them.
pub(crate) struct Steps {
    pub(crate) stages: Lineup,
    pub(crate) matches: Vec<Match>,
    pub(crate) clock: Stopwatch,
    pub(crate) is_unrelated: bool,
    pub(super) seed: u64,
    pub(super) intake_settings: IntakeSettings,
    pub(super) intake: Intake,
    /// The flow at each reduced size, the smallest first.
    pub(super) reduced_flows: Vec<FlowField>,
    /// The matches before any rematch.
    pub(super) first_matches: Vec<Match>,
    pub(super) edges: Plane<f32>,
    /// Whether the interpolation has seen `edges`.
    pub(super) edges_are_known: bool,
    pub(super) equalizer: Equalizer,
    /// The interpolated vectors that start or end in a gap.
    pub(super) blind: Vec<(u32, [f32; 2])>,
    pub(super) rivals: Vec<Rival>,
    /// The matches of whichever estimate won each place.
    pub(super) fused_matches: Vec<Match>,
}

/// A preset that gives a second opinion.
pub(super) struct Rival {
    pub(super) steps: Steps,
    pub(super) flow: FlowField,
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
            rivals: config
                .rivals()
                .map(|rival| Rival { steps: Self::new(&rival), flow: FlowField::default() })
                .collect(),
            fused_matches: Vec::new(),
        }
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.stages.set_simd(simd);
        self.rivals.iter_mut().for_each(|rival| rival.steps.set_simd(simd));
    }

    /// Takes in the frames and runs `work` on a thread of the pool, where each of its many short
    /// parallel loops starts without waking a sleeper. Only work that `judges` needs the frames at their whole size.
    pub(crate) fn run<T: Send>(
        &mut self,
        frames: [FrameView<'_>; 2],
        judges: bool,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        rayon::scope(|_| self.load(frames, judges).and_then(|()| work(self)))
    }

    pub(super) fn load(&mut self, frames: [FrameView<'_>; 2], judges: bool) -> Result<(), Error> {
        self.clock = Stopwatch::start();
        self.matches.clear();
        self.is_unrelated = false;
        if self.stages.has_replacement() {
            // A stage of the user's may know the frames' coordinates.
            self.intake_settings.large_pixels = 0;
        }
        self.intake.load(frames, &self.intake_settings, judges, self.stages.simd)?;
        self.clock.lap(INTAKE);
        Ok(())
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
}
