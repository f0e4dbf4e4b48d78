//! Second opinions: other presets estimate the same pair, and the referee takes their better parts.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pgmflow_core::{FlowField, FrameView};
use rayon::prelude::*;

use super::state::{Rival, Steps};
use crate::Error;
use crate::stage_names::FUSION;
use crate::stages::Pair;

impl Steps {
    fn fuses(&mut self) -> bool {
        !self.rivals.is_empty() && self.stages.refinement.get().wants_recovery()
    }

    /// Runs `work` while each rival makes its `estimate`, so that the serial parts of one leave no thread idle.
    pub(crate) fn beside_rivals(
        &mut self,
        estimate: fn(&mut Self, &mut FlowField) -> Result<(), Error>,
        work: impl FnOnce(&mut Self) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        if !self.fuses() {
            return work(self);
        }
        let Pair { first, second, .. } = self.intake.pair(self.seed);
        let frames = [FrameView::from_view(first)?, FrameView::from_view(second)?];
        self.rivals.iter_mut().try_for_each(|rival| rival.steps.load(frames, false))?;
        let mut rivals = std::mem::take(&mut self.rivals);
        // A stage of the user's may panic, and the estimator must have its rivals afterwards too.
        let (own, theirs) = rayon::join(
            || catch_unwind(AssertUnwindSafe(|| work(self))),
            || rivals.par_iter_mut().try_for_each(|Rival { steps, flow }| estimate(steps, flow)),
        );
        self.rivals = rivals;
        self.clock.lap(FUSION);
        own.unwrap_or_else(|panic| resume_unwind(panic)).and(theirs)
    }

    /// Takes the better parts of any rivals' flows, and repairs the seams. `then` runs with the matches of whichever won each place.
    pub(crate) fn fuse(
        &mut self,
        flow: &mut FlowField,
        then: impl FnOnce(&mut Self, &mut FlowField) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.fuses() {
            return then(self, flow);
        }
        let Pair { first, second, .. } = self.equalizer.applied(self.intake.pair(self.seed));
        self.fused_matches.clone_from(&self.matches);
        for rival in &self.rivals {
            let own = (&mut *flow, &mut self.fused_matches);
            self.stages.referee.fuse([first, second], own, (&rival.flow, &rival.steps.matches))?;
        }
        self.clock.lap(FUSION);
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        // A cycle mends the seams too, and each mend wears down what has few matches.
        let repaired = if self.cycles() == 0 { self.repair(flow) } else { Ok(()) };
        let result = repaired.and_then(|()| then(self, flow));
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        result
    }
}
