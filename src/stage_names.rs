//! A stage has one name: in the timings, in its errors and as a table of the config.

pub(crate) const INTAKE: &str = "intake";
pub(crate) const FEATURES: &str = "features";
pub(crate) const MATCHING: &str = "matching";
pub(crate) const VETTING: &str = "vetting";
pub(crate) const EDGES: &str = "edges";
pub(crate) const INTERPOLATION: &str = "interpolation";
pub(crate) const REFINEMENT: &str = "refinement";
pub(crate) const REPAIR: &str = "repair";
pub(crate) const FUSION: &str = "fusion";
pub(crate) const RECOVERY: &str = "recovery";
pub(crate) const OCCLUSION: &str = "occlusion";

pub(crate) const IN_ORDER: [&str; 11] = [
    INTAKE,
    FEATURES,
    MATCHING,
    VETTING,
    EDGES,
    INTERPOLATION,
    REFINEMENT,
    REPAIR,
    FUSION,
    RECOVERY,
    OCCLUSION,
];
