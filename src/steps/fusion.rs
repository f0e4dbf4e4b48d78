//! Second opinions: other presets estimate the same pair, and the referee takes their better parts.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pgmflow_core::{FlowField, FrameView};
use rayon::prelude::*;

use super::state::{Rival, Steps};
use crate::Error;
use crate::holes::earned_tries;
use crate::stage_names::FUSION;
use crate::stages::Pair;

impl Steps {
    /// How many of the rivals this pair needs.
    pub(crate) fn rivals_to_hear(&mut self) -> usize {
        let most = if self.stages.refinement.get().wants_recovery() { self.rivals.len() } else { 0 };
        earned_tries(&self.matches, self.intake.size(), self.holes_per_rival, most)
    }

    /// Runs `work` while the first `count` rivals make their `estimate`, so that the serial parts of one leave no thread idle.
    pub(crate) fn beside_rivals(
        &mut self,
        count: usize,
        estimate: fn(&mut Self, &mut FlowField) -> Result<(), Error>,
        work: impl FnOnce(&mut Self) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        if count == 0 {
            return work(self);
        }
        let Pair { first, second, .. } = self.intake.pair(self.seed);
        let frames = [FrameView::from_view(first)?, FrameView::from_view(second)?];
        self.rivals[..count].iter_mut().try_for_each(|rival| rival.steps.load(frames, false))?;
        let mut rivals = std::mem::take(&mut self.rivals);
        // A stage of the user's may panic, and the estimator must have its rivals afterwards too.
        let (own, theirs) = rayon::join(
            || catch_unwind(AssertUnwindSafe(|| work(self))),
            || rivals[..count].par_iter_mut().try_for_each(|Rival { steps, flow }| estimate(steps, flow)),
        );
        self.rivals = rivals;
        self.clock.lap(FUSION);
        own.unwrap_or_else(|panic| resume_unwind(panic)).and(theirs)
    }

    /// Takes the better parts of those rivals' flows, and repairs the seams. `then` runs with the matches of whichever won each place.
    pub(crate) fn fuse(
        &mut self,
        count: usize,
        flow: &mut FlowField,
        then: impl FnOnce(&mut Self, &mut FlowField) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if count == 0 {
            return then(self, flow);
        }
        let Pair { first, second, .. } = self.equalizer.applied(self.intake.pair(self.seed));
        self.fused_matches.clone_from(&self.matches);
        for rival in &self.rivals[..count] {
            let own = (&mut *flow, &mut self.fused_matches);
            self.stages.referee.fuse([first, second], own, (&rival.flow, &rival.steps.matches))?;
        }
        self.clock.lap(FUSION);
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        let result = self.repair(flow).and_then(|()| then(self, flow));
        std::mem::swap(&mut self.matches, &mut self.fused_matches);
        result
    }
}
