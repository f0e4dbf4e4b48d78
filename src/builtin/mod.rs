//! The stage crates, wired up as the stages of an estimator.

mod features;
mod interpolator;
mod matcher;
mod pyramids;
mod refiner;

use pgmflow_core::{ParameterError, Plane, Simd, View};
use pgmflow_epic_interp::EdgeDetector;

use crate::ConfigError;
use crate::config::Settings;
use crate::stages::{EdgeStage, StageError};
pub(crate) use features::{FeatureSettings, GradientFeatures};
pub(crate) use interpolator::{InterpolationSettings, Interpolator, Method};
pub(crate) use matcher::{LevelSettings, MatchSettings, PyramidMatcher};
pub(crate) use pyramids::Pyramids;
pub(crate) use refiner::{RefinementSettings, Refiner};

pub(crate) struct Builtin {
    pub(crate) features: GradientFeatures,
    pub(crate) pyramids: Pyramids,
    pub(crate) matcher: PyramidMatcher,
    pub(crate) edges: EdgeDetector,
    pub(crate) interpolator: Interpolator,
    pub(crate) refiner: Refiner,
}

impl Builtin {
    /// Allocates next to nothing, so it also serves to check the settings.
    pub(crate) fn new(settings: &Settings) -> Result<Self, ConfigError> {
        Ok(Self {
            features: GradientFeatures::new(&settings.features)?,
            pyramids: Pyramids::default(),
            matcher: PyramidMatcher::new(&settings.matching)?,
            edges: EdgeDetector::new(settings.edges).map_err(in_table("edges"))?,
            interpolator: Interpolator::new(&settings.interpolation)?,
            refiner: Refiner::new(&settings.refinement)?,
        })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.features.set_simd(simd);
        self.matcher.set_simd(simd);
        self.edges.set_simd(simd);
        self.interpolator.set_simd(simd);
        self.refiner.set_simd(simd);
    }
}

fn in_table(table: &'static str) -> impl Fn(ParameterError) -> ConfigError {
    move |cause| ConfigError::Range { table, cause }
}

impl EdgeStage for EdgeDetector {
    fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
        Ok(EdgeDetector::detect(self, first, edges)?)
    }
}
