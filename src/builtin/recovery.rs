use pgmflow_core::{FlowField, Simd};
use pgmflow_recovery::Recoverer;

use crate::config::{CHECKED, Config};
use crate::stages::{Pair, RecoveryStage, StageError};

/// The built-in search for the small and thin things that the flow has lost.
#[derive(Debug)]
pub struct Recovery(Recoverer);

impl Recovery {
    /// Takes the config's `recovery` table.
    pub fn new(config: &Config) -> Self {
        Self(Recoverer::new(config.settings().recovery).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl RecoveryStage for Recovery {
    fn recover(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        Ok(self.0.recover(pair.first(), pair.second(), flow)?)
    }
}
