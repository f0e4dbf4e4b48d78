use pgmflow_core::{Plane, Simd, View};
use pgmflow_matching::{Describe, GradientFeatures};

use crate::config::{CHECKED, Config};
use crate::stages::{FeatureStage, Purpose, StageError};

/// The built-in features: gradient images.
#[derive(Debug)]
pub struct Features(GradientFeatures);

impl Features {
    /// Takes the config's `features` table.
    pub fn new(config: &Config) -> Self {
        Self(GradientFeatures::new(config.settings().features.clone()).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl FeatureStage for Features {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        purpose: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        self.0.describe(image, purpose.level(), purpose.is_backward(), features)
    }

    fn differs_backward(&self) -> bool {
        self.0.differs_backward()
    }

    fn uses_color(&self) -> bool {
        self.0.uses_color()
    }
}
