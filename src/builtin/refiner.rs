use pgmflow_core::{FlowField, Simd};
use pgmflow_variational::{Variational, VariationalParams};
use serde::{Deserialize, Serialize};

use super::in_table;
use crate::ConfigError;
use crate::stages::{Pair, RefinementStage, StageError};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RefinementSettings {
    pub(crate) full: VariationalParams,
}

pub(crate) struct Refiner {
    full: Variational,
}

impl Refiner {
    pub(crate) fn new(settings: &RefinementSettings) -> Result<Self, ConfigError> {
        Ok(Self { full: Variational::new(settings.full).map_err(in_table("refinement.full"))? })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.full.set_simd(simd);
    }
}

impl RefinementStage for Refiner {
    fn refine(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        Ok(self.full.refine(pair.first(), pair.second(), flow)?)
    }
}
