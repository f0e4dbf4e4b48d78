use pgmflow_core::support::check_range;
use pgmflow_core::{Plane, Simd, View};
use pgmflow_gradients::{ColorSpace, GradientParams, Gradients};
use serde::{Deserialize, Serialize};

use crate::describe::{Describe, DescribeError};
use crate::error::{SettingsError, in_table};

/// Settings of [`GradientFeatures`]. The default is [`paper`](Self::paper).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FeatureParams {
    /// The colour space of each level from the full size up, repeated as often as needed; 1 to 16 of them.
    pub forward_spaces: Vec<ColorSpace>,
    /// The same for the search from the second frame to the first.
    pub backward_spaces: Vec<ColorSpace>,
    /// How derivatives are taken and stored.
    pub gradients: GradientParams,
}

impl FeatureParams {
    /// The paper's PGM-C: another colour space on each level and in each direction.
    pub fn paper() -> Self {
        use ColorSpace::{Lab, Rgb, YCrCb};
        let mut gradients = GradientParams::default();
        gradients.gain = 60.0;
        Self { forward_spaces: vec![Rgb, Lab, YCrCb], backward_spaces: vec![Lab, YCrCb, Rgb], gradients }
    }

    /// Smooth gradients of the brightness, which our own schedules are tuned for.
    pub fn grey() -> Self {
        let mut gradients = Self::paper().gradients;
        gradients.sobel_size = 7;
        Self { forward_spaces: vec![ColorSpace::Grey], backward_spaces: vec![ColorSpace::Grey], gradients }
    }
}

impl Default for FeatureParams {
    fn default() -> Self {
        Self::paper()
    }
}

/// Gradient images as features.
#[derive(Debug)]
pub struct GradientFeatures {
    spaces: [Vec<ColorSpace>; 2],
    gradients: Gradients,
}

impl GradientFeatures {
    /// Checks the settings.
    pub fn new(params: FeatureParams) -> Result<Self, SettingsError> {
        check_range("length of forward_spaces", params.forward_spaces.len(), 1..=16)
            .map_err(in_table("features"))?;
        check_range("length of backward_spaces", params.backward_spaces.len(), 1..=16)
            .map_err(in_table("features"))?;
        Ok(Self {
            spaces: [params.forward_spaces, params.backward_spaces],
            gradients: Gradients::new(params.gradients).map_err(in_table("features.gradients"))?,
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.gradients.set_simd(simd);
    }
}

impl Describe for GradientFeatures {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        level: usize,
        backward: bool,
        features: &mut Plane<u8>,
    ) -> Result<(), DescribeError> {
        let spaces = &self.spaces[usize::from(backward)];
        Ok(self.gradients.compute(image, spaces[level % spaces.len()], features)?)
    }

    fn differs_backward(&self) -> bool {
        self.spaces[0] != self.spaces[1]
    }

    fn uses_color(&self) -> bool {
        self.spaces.iter().flatten().any(|&space| space != ColorSpace::Grey)
    }
}
