//! The tables of a config: one for each stage.

use pgmflow_core::ParameterError;
use pgmflow_core::support::{check_range, check_rule};
use pgmflow_epic_interp::{EdgeDetector, EdgeParams, Epic, EpicParams, Piecewise, PiecewiseParams};
use pgmflow_learned::{RepairParams, Repairer};
use pgmflow_matching::{FeatureParams, Matcher, Schedule, SettingsError};
use pgmflow_recovery::{Recoverer, RecoveryParams};
use pgmflow_variational::{Variational, VariationalParams};
use pgmflow_vetting::{Vetter, VettingParams};
use serde::{Deserialize, Serialize};

use super::error::ConfigError;
use super::names::Preset;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    version: u32,
    /// Kept as TOML's integer type, which is signed.
    pub(super) seed: i64,
    pub(crate) intake: IntakeSettings,
    #[serde(default)]
    pub(crate) features: FeatureParams,
    #[serde(default)]
    pub(crate) matching: Schedule,
    pub(crate) vetting: VettingParams,
    pub(crate) edges: EdgeParams,
    pub(crate) interpolation: InterpolationSettings,
    pub(crate) refinement: VariationalParams,
    pub(crate) repair: RepairParams,
    pub(crate) fusion: FusionSettings,
    pub(crate) recovery: RecoveryParams,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct IntakeSettings {
    /// Samples of these values are missing.
    pub(crate) nodata: Vec<f32>,
    /// Whether the stages work on halved frames.
    pub(crate) half_size: bool,
    /// The flow of a larger frame starts at a reduced size; 0 for never.
    pub(crate) large_pixels: usize,
    /// By how much a pair of low contrast is stretched at most; 1 for never.
    pub(crate) max_gain: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FusionSettings {
    /// The names of the presets that give a second opinion. One that ends in [`HALVED`] works at half size.
    pub(super) rivals: Vec<String>,
}

const HALVED: &str = "/2";

impl FusionSettings {
    /// Each with whether it is halved.
    pub(super) fn presets(&self) -> Result<Vec<(Preset, bool)>, ConfigError> {
        check_range("the number of rivals", self.rivals.len(), 0..=8).map_err(in_table("fusion"))?;
        let parse =
            |name: &String| Ok((name.strip_suffix(HALVED).unwrap_or(name).parse()?, name.ends_with(HALVED)));
        self.rivals.iter().map(parse).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    Epic,
    Piecewise,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct InterpolationSettings {
    pub(crate) method: Method,
    pub(crate) epic: EpicParams,
    pub(crate) piecewise: PiecewiseParams,
}

impl Settings {
    /// Each stage crate checks its own table. Making its worker allocates next to nothing.
    pub(super) fn check(&self) -> Result<(), ConfigError> {
        for value in &self.intake.nodata {
            check_rule("nodata", value, value.is_finite(), "a finite number").map_err(in_table("intake"))?;
        }
        check_range("max_gain", self.intake.max_gain, 1.0..=16.0).map_err(in_table("intake"))?;
        Matcher::new(self.matching.clone(), self.features.clone())
            .map_err(|SettingsError { table, cause, .. }| ConfigError::Range { table, cause })?;
        Vetter::new(self.vetting).map_err(in_table("vetting"))?;
        EdgeDetector::new(self.edges).map_err(in_table("edges"))?;
        Epic::new(self.interpolation.epic).map_err(in_table("interpolation.epic"))?;
        Piecewise::new(self.interpolation.piecewise).map_err(in_table("interpolation.piecewise"))?;
        Variational::new(self.refinement).map_err(in_table("refinement"))?;
        Repairer::new(self.repair.clone()).map_err(in_table("repair"))?;
        self.fusion.presets()?;
        Recoverer::new(self.recovery).map_err(in_table("recovery"))?;
        Ok(())
    }
}

fn in_table(table: &str) -> impl Fn(ParameterError) -> ConfigError {
    move |cause| ConfigError::Range { table: table.to_owned(), cause }
}
