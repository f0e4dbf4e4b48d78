//! Settings as a value: presets, and TOML laid over them.

mod earlier;
mod error;
mod names;
mod overlay;
mod presets;
mod settings;

use serde::{Deserialize, Serialize};

pub use error::ConfigError;
use error::VERSION;
pub use names::{Preset, Tuning};
use settings::Settings;
pub(crate) use settings::{IntakeSettings, Method};

/// Why a stage can be made from any [`Config`].
pub(crate) const CHECKED: &str = "a `Config` is checked when it is made";

/// Every parameter of the built-in stages. A `Config` is always valid.
///
/// Parameters are changed through TOML; [`to_toml`](Self::to_toml) shows them all.
#[derive(Clone, Debug, PartialEq)]
pub struct Config(Box<Settings>);

impl Config {
    /// The settings of a preset.
    pub fn new(preset: Preset) -> Self {
        Self(Box::new(presets::settings(preset)))
    }

    /// Applies one of EpicFlow's published tunings. It is an error unless EpicFlow is the interpolation.
    pub fn with_tuning(mut self, tuning: Tuning) -> Result<Self, ConfigError> {
        if self.0.interpolation.method != Method::Epic {
            return Err(ConfigError::TuningWithoutEpic);
        }
        presets::tune(&mut self.0, tuning);
        Ok(self)
    }

    /// Sets the seed of the random search.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.0.seed = seed.cast_signed();
        self
    }

    /// The seed of the random search.
    pub fn seed(&self) -> u64 {
        self.0.seed.cast_unsigned()
    }

    /// Adds a value that marks a pixel as missing, in frames of any depth; a colour pixel must have it in
    /// every channel. NaN and the usual fill values need no naming. An infinite value is an error.
    pub fn with_nodata(mut self, value: f32) -> Result<Self, ConfigError> {
        self.0.intake.nodata.extend(Some(value).filter(|value| !value.is_nan()));
        self.0.check()?;
        Ok(self)
    }

    /// Lays the parameters of a TOML document over these. An unknown key is an error.
    pub fn with_toml(self, text: &str) -> Result<Self, ConfigError> {
        self.with_table(overlay::parse(text)?)
    }

    /// [`with_toml`](Self::with_toml) for a file, in any encoding that editors save. Errors name the file.
    #[cfg(feature = "io")]
    pub fn with_file(self, path: impl AsRef<std::path::Path>) -> Result<Self, ConfigError> {
        self.with_toml(&pgmflow_io::support::read_text(&path)?)
            .map_err(|cause| ConfigError::InFile { path: path.as_ref().to_owned(), cause: Box::new(cause) })
    }

    fn with_table(self, changes: toml::Table) -> Result<Self, ConfigError> {
        if let Some(found) =
            changes.get("version").and_then(toml::Value::as_integer).filter(|&found| found != VERSION.into())
        {
            return Err(ConfigError::Version { found });
        }
        let settings = overlay::apply(&self.0, earlier::completed(changes))?;
        settings.check()?;
        Ok(Self(Box::new(settings)))
    }

    /// All parameters as a TOML document.
    pub fn to_toml(&self) -> String {
        overlay::to_text(&self.0)
    }

    /// The configs that give this one a second opinion. They ask for none themselves, and leave the search for lost
    /// things to this one: its mender would wear those down again.
    pub(crate) fn rivals(&self) -> impl Iterator<Item = Self> {
        self.0.fusion.presets().expect(CHECKED).into_iter().map(|(preset, is_halved)| {
            let mut rival = Self::new(preset).with_seed(self.seed());
            if is_halved {
                rival = rival.with_toml(presets::HALVED).expect("the presets are tested");
            }
            rival.0.fusion.rivals.clear();
            rival.0.repair.cycles.clear();
            rival.0.recovery.enabled = false;
            rival
        })
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.0
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Preset::default())
    }
}

impl Serialize for Config {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        overlay::to_table(&self.0).serialize(serializer)
    }
}

/// Parameters that are missing take the values of the default preset.
impl<'de> Deserialize<'de> for Config {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::default().with_table(toml::Table::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
