use pgmflow_core::support::check_range;
use pgmflow_core::{Plane, Simd, View};
use pgmflow_gradients::{ColorSpace, GradientParams, Gradients};
use serde::{Deserialize, Serialize};

use super::in_table;
use crate::ConfigError;
use crate::stages::{FeatureStage, Purpose, StageError};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FeatureSettings {
    /// The colour space of each level from the full size up, repeated as often as needed.
    pub(crate) forward_spaces: Vec<ColorSpace>,
    pub(crate) backward_spaces: Vec<ColorSpace>,
    pub(crate) gradients: GradientParams,
}

pub(crate) struct GradientFeatures {
    spaces: [Vec<ColorSpace>; 2],
    gradients: Gradients,
}

impl GradientFeatures {
    pub(crate) fn new(settings: &FeatureSettings) -> Result<Self, ConfigError> {
        check_range("length of forward_spaces", settings.forward_spaces.len(), 1..=16)
            .map_err(in_table("features"))?;
        check_range("length of backward_spaces", settings.backward_spaces.len(), 1..=16)
            .map_err(in_table("features"))?;
        Ok(Self {
            spaces: [settings.forward_spaces.clone(), settings.backward_spaces.clone()],
            gradients: Gradients::new(settings.gradients).map_err(in_table("features.gradients"))?,
        })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.gradients.set_simd(simd);
    }
}

impl FeatureStage for GradientFeatures {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        purpose: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        let spaces = &self.spaces[usize::from(purpose.is_backward())];
        Ok(self.gradients.compute(image, spaces[purpose.level() % spaces.len()], features)?)
    }

    fn differs_backward(&self) -> bool {
        self.spaces[0] != self.spaces[1]
    }

    fn uses_color(&self) -> bool {
        self.spaces.iter().flatten().any(|&space| space != ColorSpace::Grey)
    }
}
