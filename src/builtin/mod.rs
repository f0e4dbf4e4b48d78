//! The stage crates, wired up as the stages of an estimator.

mod features;
mod interpolation;
mod matching;

use pgmflow_core::{FlowField, ParameterError, Plane, Simd, View};
use pgmflow_epic_interp::EdgeDetector;
use pgmflow_filtering::TrustEstimator;
use pgmflow_variational::Variational;

use crate::ConfigError;
use crate::config::Settings;
use crate::stages::{EdgeStage, Pair, RefinementStage, StageError};
pub(crate) use features::{FeatureSettings, GradientFeatures};
pub(crate) use interpolation::{InterpolationSettings, Interpolator, Method};
use matching::Matcher;
pub(crate) use matching::MatchingSettings;

pub(crate) struct Builtin {
    pub(crate) features: GradientFeatures,
    pub(crate) matching: Matcher,
    pub(crate) edges: EdgeDetector,
    pub(crate) interpolation: Interpolator,
    pub(crate) refinement: Variational,
    pub(crate) trust: TrustEstimator,
    pub(crate) simd: Simd,
}

impl Builtin {
    /// Allocates next to nothing, so it also serves to check the settings.
    pub(crate) fn new(settings: &Settings) -> Result<Self, ConfigError> {
        Ok(Self {
            features: GradientFeatures::new(&settings.features)?,
            matching: Matcher::new(&settings.matching)?,
            edges: EdgeDetector::new(settings.edges).map_err(in_table("edges"))?,
            interpolation: Interpolator::new(&settings.interpolation)?,
            refinement: Variational::new(settings.refinement).map_err(in_table("refinement"))?,
            trust: TrustEstimator::default(),
            simd: Simd::detect(),
        })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.features.set_simd(simd);
        self.matching.set_simd(simd);
        self.edges.set_simd(simd);
        self.interpolation.set_simd(simd);
        self.refinement.set_simd(simd);
        self.trust.set_simd(simd);
        self.simd = simd;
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
