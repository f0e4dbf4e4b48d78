use pgmflow_core::{Match, Simd};
use pgmflow_vetting::Vetter;

use crate::config::{CHECKED, Config};
use crate::stages::{Pair, StageError, VettingStage};

/// The built-in vetting of matches against the camera's motion and a local estimate.
#[derive(Debug)]
pub struct Vetting {
    vetter: Vetter,
    is_enabled: bool,
}

impl Vetting {
    /// Takes the config's `vetting` table.
    pub fn new(config: &Config) -> Self {
        let params = config.settings().vetting;
        Self { vetter: Vetter::new(params).expect(CHECKED), is_enabled: params.enabled }
    }

    pub(crate) fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.vetter.set_simd(simd);
    }
}

impl VettingStage for Vetting {
    fn vet(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        Ok(self.vetter.vet(pair.lumas[0], pair.lumas[1], matches)?)
    }
}
