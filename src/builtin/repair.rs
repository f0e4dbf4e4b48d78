use pgmflow_core::{FlowField, Match, Simd};
use pgmflow_learned::Repairer;

use crate::config::{CHECKED, Config};
use crate::stages::{Pair, RepairStage, StageError};

/// The built-in networks that mend doubtful flow and sharpen motion boundaries.
#[derive(Debug)]
pub struct Repair(pub(crate) Repairer);

impl Repair {
    /// Takes the config's `repair` table.
    pub fn new(config: &Config) -> Self {
        Self(Repairer::new(config.settings().repair.clone()).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl RepairStage for Repair {
    fn repair(&mut self, pair: Pair<'_>, matches: &[Match], flow: &mut FlowField) -> Result<(), StageError> {
        Ok(self.0.mend(pair.first(), pair.second(), matches, flow)?)
    }

    fn repair_early(
        &mut self,
        pair: Pair<'_>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        Ok(self.0.repair_early(pair.first(), pair.second(), matches, flow)?)
    }

    fn sharpen(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        Ok(self.0.sharpen(pair.first(), pair.second(), flow)?)
    }
}
