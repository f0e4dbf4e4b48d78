//! Two workers of the stage crates are stages as they are, for settings that come from no config.

use pgmflow_core::{FlowField, Plane, View};
use pgmflow_epic_interp::EdgeDetector;
use pgmflow_variational::Variational;

use crate::stages::{EdgeStage, Pair, RefinementStage, StageError};

impl EdgeStage for EdgeDetector {
    fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
        Ok(EdgeDetector::detect(self, first, edges)?)
    }
}

impl RefinementStage for Variational {
    fn refine(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        Ok(Variational::refine(self, pair.first(), pair.second(), flow)?)
    }
}
