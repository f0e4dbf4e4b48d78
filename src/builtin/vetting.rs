use pgmflow_core::{Match, Simd};
use pgmflow_vetting::Vetter;

use crate::config::{CHECKED, Config};
use crate::stages::{Pair, StageError, VettingStage};

/// The built-in vetting of matches against the camera's motion and a local estimate.
#[derive(Debug)]
pub struct Vetting(Vetter);

impl Vetting {
    /// Takes the config's `vetting` table.
    pub fn new(config: &Config) -> Self {
        Self(Vetter::new(config.settings().vetting).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl VettingStage for Vetting {
    fn vet(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        Ok(self.0.vet(pair.first(), pair.second(), matches)?)
    }
}
