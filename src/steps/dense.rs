//! The steps that improve dense flow, and those that judge it.

use pgmflow_core::{FlowField, Match};
use pgmflow_filtering::are_unrelated;

use super::state::Steps;
use crate::lineup::Lineup;
use crate::stage_names::{INTAKE, OCCLUSION, RECOVERY, REFINEMENT, REPAIR};
use crate::stages::{Pair, RepairStage, StageError};
use crate::{Analysis, Error};

impl Steps {
    /// For the stages from the refinement on.
    pub(crate) fn equalize(&mut self) {
        self.equalizer.measure(self.intake.pair(self.seed), &self.matches, self.stages.simd);
    }

    fn improve(
        &mut self,
        name: &'static str,
        flow: &mut FlowField,
        stage: impl FnOnce(&mut Lineup, Pair<'_>, &[Match], &mut FlowField) -> Result<(), StageError>,
    ) -> Result<(), Error> {
        let pair = self.equalizer.applied(self.intake.pair(self.seed));
        stage(&mut self.stages, pair, &self.matches, flow).map_err(Error::in_stage(name))?;
        self.clock.lap(name);
        Error::check_flow_size(flow, self.intake.size())
    }

    pub(crate) fn refine(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.improve(REFINEMENT, flow, |stages, pair, _, flow| stages.refinement.get().refine(pair, flow))
    }

    fn improve_by_repair(
        &mut self,
        flow: &mut FlowField,
        method: impl FnOnce(&mut dyn RepairStage, Pair<'_>, &[Match], &mut FlowField) -> Result<(), StageError>,
    ) -> Result<(), Error> {
        if !self.stages.repairs() {
            return Ok(());
        }
        self.improve(REPAIR, flow, |stages, pair, matches, flow| {
            method(stages.repair.get(), pair, matches, flow)
        })
    }

    pub(crate) fn repair_early(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.improve_by_repair(flow, |stage, pair, matches, flow| stage.repair_early(pair, matches, flow))
    }

    pub(crate) fn repair(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.improve_by_repair(flow, |stage, pair, matches, flow| stage.repair(pair, matches, flow))
    }

    pub(crate) fn recover(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        if !self.stages.recovers() {
            return Ok(());
        }
        self.improve(RECOVERY, flow, |stages, pair, _, flow| stages.recovery.get().recover(pair, flow))
    }

    pub(crate) fn sharpen(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        self.improve_by_repair(flow, |stage, pair, _, flow| stage.sharpen(pair, flow))
    }

    pub(crate) fn cycles(&mut self) -> usize {
        if self.stages.refinement.get().wants_recovery() { self.stages.repair.builtin.0.cycles() } else { 0 }
    }

    /// By the built-in chooser, whichever stage repairs.
    pub(crate) fn start_cycle(&mut self, cycle: usize, flow: &mut FlowField) -> Result<(), Error> {
        self.improve(REPAIR, flow, |stages, Pair { first, second, .. }, _, flow| {
            Ok(stages.repair.builtin.0.start_cycle(first, second, cycle, flow)?)
        })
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
