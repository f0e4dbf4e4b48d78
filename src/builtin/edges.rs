use pgmflow_core::{Plane, Simd, View};
use pgmflow_epic_interp::EdgeDetector;

use crate::config::{CHECKED, Config};
use crate::stages::{EdgeStage, StageError};

/// The built-in edge detection.
#[derive(Debug)]
pub struct Edges(EdgeDetector);

impl Edges {
    /// Takes the config's `edges` table.
    pub fn new(config: &Config) -> Self {
        Self(EdgeDetector::new(config.settings().edges).expect(CHECKED))
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }
}

impl EdgeStage for Edges {
    fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
        Ok(self.0.detect(first, edges)?)
    }
}
