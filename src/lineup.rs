//! The stages of one estimator.

use pgmflow_core::Simd;
use pgmflow_filtering::TrustEstimator;

use crate::builtin::{Edges, Interpolation, Matching, Recovery, Refinement, Vetting};
use crate::config::Config;
use crate::slot::Slot;
use crate::stages::{
    EdgeStage, InterpolationStage, MatchingStage, RecoveryStage, RefinementStage, VettingStage,
};

pub(crate) struct Lineup {
    pub(crate) matching: Slot<Matching, dyn MatchingStage>,
    pub(crate) vetting: Slot<Vetting, dyn VettingStage>,
    pub(crate) edges: Slot<Edges, dyn EdgeStage>,
    pub(crate) interpolation: Slot<Interpolation, dyn InterpolationStage>,
    pub(crate) refinement: Slot<Refinement, dyn RefinementStage>,
    pub(crate) recovery: Slot<Recovery, dyn RecoveryStage>,
    pub(crate) trust: TrustEstimator,
    pub(crate) simd: Simd,
}

impl Lineup {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            matching: Slot::new(Matching::new(config), |stage| stage),
            vetting: Slot::new(Vetting::new(config), |stage| stage),
            edges: Slot::new(Edges::new(config), |stage| stage),
            interpolation: Slot::new(Interpolation::new(config), |stage| stage),
            refinement: Slot::new(Refinement::new(config), |stage| stage),
            recovery: Slot::new(Recovery::new(config), |stage| stage),
            trust: TrustEstimator::default(),
            simd: Simd::detect(),
        }
    }

    pub(crate) fn vets(&mut self) -> bool {
        self.vetting.replacement().is_some() || self.matching.get().wants_vetting()
    }

    pub(crate) fn recovers(&mut self) -> bool {
        self.recovery.replacement().is_some() || self.refinement.get().wants_recovery()
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.matching.builtin.set_simd(simd);
        self.vetting.builtin.set_simd(simd);
        self.edges.builtin.set_simd(simd);
        self.interpolation.builtin.set_simd(simd);
        self.refinement.builtin.set_simd(simd);
        self.recovery.builtin.set_simd(simd);
        self.trust.set_simd(simd);
        self.simd = simd;
    }
}
