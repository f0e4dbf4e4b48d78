use std::{fmt, str::FromStr};

use fearless_simd::Level;

/// An instruction set that this CPU has. The default is the widest one.
///
/// Its names are `portable` (the compile target's baseline, such as SSE2 or NEON), `avx2`, `avx512` and
/// `neon`, which adds patch costs that are written for 64-bit ARM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(&'static str);

const PORTABLE: &str = "portable";
const AVX2: &str = "avx2";
const AVX512: &str = "avx512";
const NEON: &str = "neon";

/// An instruction set that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum SimdError {
    #[error("unknown instruction set `{name}`; the valid names are auto, portable, avx2, avx512, neon")]
    #[non_exhaustive]
    UnknownName { name: String },
    #[error("this CPU lacks `{name}`; the widest it has is `{}`", Simd::detect())]
    #[non_exhaustive]
    Unavailable { name: String },
}

impl Simd {
    /// No vector dispatch.
    pub const PORTABLE: Self = Self(PORTABLE);

    /// The widest instruction set of this CPU.
    pub fn detect() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// Every instruction set of this CPU, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let present = [true, Level::new().as_avx2().is_some(), Level::new().as_avx512().is_some(), false];
        #[cfg(not(target_arch = "x86_64"))]
        let present = [true, false, false, cfg!(all(target_arch = "aarch64", target_feature = "neon"))];
        [PORTABLE, AVX2, AVX512, NEON]
            .into_iter()
            .zip(present)
            .filter_map(|(name, has)| has.then_some(Self(name)))
    }

    /// The name that [`FromStr`] takes.
    pub fn name(self) -> &'static str {
        self.0
    }

    #[inline]
    pub(crate) fn level(self) -> Level {
        #[cfg(target_arch = "x86_64")]
        match (self.0, Level::new().as_avx2()) {
            (AVX512, _) => return Level::new(),
            (AVX2, Some(token)) => return Level::Avx2(token),
            _ => {}
        }
        Level::baseline()
    }
}

impl Default for Simd {
    fn default() -> Self {
        Self::detect()
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl FromStr for Simd {
    type Err = SimdError;

    fn from_str(name: &str) -> Result<Self, SimdError> {
        match name {
            "auto" => Ok(Self::detect()),
            PORTABLE | AVX2 | AVX512 | NEON => Self::available()
                .find(|simd| simd.0 == name)
                .ok_or_else(|| SimdError::Unavailable { name: name.to_owned() }),
            _ => Err(SimdError::UnknownName { name: name.to_owned() }),
        }
    }
}
