//! The stage crates, wired up as the stages of an estimator.

mod features;
mod interpolator;
mod levels;
mod matcher;
mod pyramid;

use pgmflow_core::{FlowField, ParameterError, Plane, Simd, View};
use pgmflow_epic_interp::EdgeDetector;
use pgmflow_variational::Variational;

use crate::ConfigError;
use crate::config::Settings;
use crate::stages::{EdgeStage, Pair, RefinementStage, StageError};
pub(crate) use features::{FeatureSettings, GradientFeatures};
pub(crate) use interpolator::{InterpolationSettings, Interpolator, Method};
pub(crate) use levels::MatchSettings;
use matcher::Matcher;

pub(crate) struct Builtin {
    pub(crate) features: GradientFeatures,
    pub(crate) matcher: Matcher,
    pub(crate) edges: EdgeDetector,
    pub(crate) interpolator: Interpolator,
    pub(crate) refiner: Variational,
}

impl Builtin {
    /// Allocates next to nothing, so it also serves to check the settings.
    pub(crate) fn new(settings: &Settings) -> Result<Self, ConfigError> {
        Ok(Self {
            features: GradientFeatures::new(&settings.features)?,
            matcher: Matcher::new(&settings.matching)?,
            edges: EdgeDetector::new(settings.edges).map_err(in_table("edges"))?,
            interpolator: Interpolator::new(&settings.interpolation)?,
            refiner: Variational::new(settings.refinement).map_err(in_table("refinement"))?,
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

fn in_table(table: &str) -> impl Fn(ParameterError) -> ConfigError {
    move |cause| ConfigError::Range { table: table.to_owned(), cause }
}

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
