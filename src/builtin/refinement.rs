use pgmflow_core::{FlowField, Simd};
use pgmflow_variational::Variational;

use crate::config::{CHECKED, Config};
use crate::stages::{Pair, RefinementStage, StageError};

/// The built-in variational refinement.
#[derive(Debug)]
pub struct Refinement(Variational);

impl Refinement {
    /// Takes the config's `refinement` table.
    pub fn new(config: &Config) -> Self {
        Self(Variational::new(config.settings().refinement).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl RefinementStage for Refinement {
    fn refine(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        Ok(self.0.refine(pair.first(), pair.second(), flow)?)
    }

    fn wants_recovery(&self) -> bool {
        true
    }
}
