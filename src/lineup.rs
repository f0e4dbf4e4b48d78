//! The stages of one estimator.

use pgmflow_core::Simd;
use pgmflow_learned::{Judge, Referee};

use crate::builtin::{Edges, Interpolation, Matching, Recovery, Refinement, Repair, Vetting};
use crate::config::Config;
use crate::slot::Slot;
use crate::stages::{
    EdgeStage, InterpolationStage, MatchingStage, RecoveryStage, RefinementStage, RepairStage, VettingStage,
};

pub(crate) struct Lineup {
    pub(crate) matching: Slot<Matching, dyn MatchingStage>,
    pub(crate) vetting: Slot<Vetting, dyn VettingStage>,
    pub(crate) edges: Slot<Edges, dyn EdgeStage>,
    pub(crate) interpolation: Slot<Interpolation, dyn InterpolationStage>,
    pub(crate) refinement: Slot<Refinement, dyn RefinementStage>,
    pub(crate) repair: Slot<Repair, dyn RepairStage>,
    pub(crate) recovery: Slot<Recovery, dyn RecoveryStage>,
    pub(crate) referee: Referee,
    pub(crate) judge: Judge,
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
            repair: Slot::new(Repair::new(config), |stage| stage),
            recovery: Slot::new(Recovery::new(config), |stage| stage),
            referee: Referee::default(),
            judge: Judge::default(),
            simd: Simd::detect(),
        }
    }

    pub(crate) fn has_replacement(&self) -> bool {
        self.matching.replacement().is_some()
            || self.vetting.replacement().is_some()
            || self.edges.replacement().is_some()
            || self.interpolation.replacement().is_some()
            || self.refinement.replacement().is_some()
            || self.repair.replacement().is_some()
            || self.recovery.replacement().is_some()
    }

    pub(crate) fn vets(&mut self) -> bool {
        self.vetting.replacement().is_some() || self.matching.get().wants_vetting()
    }

    pub(crate) fn vetting_is_off(&self) -> bool {
        self.vetting.replacement().is_none() && !self.vetting.builtin.is_enabled()
    }

    pub(crate) fn repairs(&mut self) -> bool {
        self.repair.replacement().is_some() || self.refinement.get().wants_recovery()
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
        self.repair.builtin.set_simd(simd);
        self.recovery.builtin.set_simd(simd);
        self.referee.set_simd(simd);
        self.judge.set_simd(simd);
        self.simd = simd;
    }
}
