use std::{fmt, str::FromStr};

use super::error::ConfigError;

/// A named set of parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// The quickest at full size.
    Fast,
    /// The default.
    #[default]
    Balanced,
    /// The most accurate.
    Best,
    /// The PGM paper's method on colour gradients.
    PgmC,
    /// The paper's method on grey gradients.
    PgmG,
    /// The paper's method on the signs of colour gradients.
    PgmCd,
    /// The paper's method on the signs of grey gradients.
    PgmGd,
    /// [`PgmC`](Self::PgmC) with random search at full size only on the 3 px grid.
    PgmC3,
    /// [`PgmG`](Self::PgmG) with random search at full size only on the 3 px grid.
    PgmG3,
    /// The quickest. It works at half size, and loses small things.
    Instant,
}

/// EpicFlow's published settings for a benchmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tuning {
    /// For MPI-Sintel.
    Sintel,
    /// For KITTI.
    Kitti,
    /// For Middlebury.
    Middlebury,
}

macro_rules! named {
    ($type:ident, $kind:literal, $($variant:ident = $name:literal),+) => {
        impl $type {
            #[doc = concat!("Every ", $kind, ".")]
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name on the command line, which [`FromStr`] takes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = ConfigError;

            fn from_str(name: &str) -> Result<Self, ConfigError> {
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(|| {
                    ConfigError::UnknownName { kind: $kind, name: name.into(), valid: vec![$($name.into()),+] }
                })
            }
        }
    };
}

named!(
    Preset,
    "preset",
    Fast = "fast",
    Balanced = "balanced",
    Best = "best",
    PgmC = "pgm-c",
    PgmG = "pgm-g",
    PgmCd = "pgm-cd",
    PgmGd = "pgm-gd",
    PgmC3 = "pgm-c3",
    PgmG3 = "pgm-g3",
    Instant = "instant"
);
named!(Tuning, "tuning", Sintel = "sintel", Kitti = "kitti", Middlebury = "middlebury");
