use pgmflow_core::support::round_small;
use serde::{Deserialize, Serialize};

/// How a derivative `g`, in grey levels a pixel, becomes a byte. 128 is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Encoding {
    /// `gain * g`, saturating.
    Linear,
    /// `gain * sign(g) * sqrt(|g|)`, saturating. One strong edge no longer owns a patch.
    Root,
    /// `gain * sign(g)`, or zero within the dead zone.
    Sign,
}

impl Encoding {
    /// Interleaves the two derivatives of each value.
    #[inline(always)]
    pub(crate) fn encode_row(self, gain: f32, dead_zone: f32, along: [&[f32]; 2], out: &mut [u8]) {
        match self {
            Self::Linear => encode(
                along,
                out,
                #[inline(always)]
                |size| gain * size,
            ),
            Self::Root => encode(
                along,
                out,
                #[inline(always)]
                |size| gain * size.sqrt(),
            ),
            Self::Sign => encode(
                along,
                out,
                #[inline(always)]
                |size| if size > dead_zone { gain } else { 0.0 },
            ),
        }
    }
}

#[inline(always)]
fn encode([along_x, along_y]: [&[f32]; 2], out: &mut [u8], magnitude: impl Fn(f32) -> f32) {
    for ((out, &x), &y) in out.as_chunks_mut::<2>().0.iter_mut().zip(along_x).zip(along_y) {
        let byte = |g: f32| round_small(magnitude(g.abs()).min(127.0).copysign(g) + 128.0);
        *out = (byte(x) | byte(y) << 8).to_le_bytes();
    }
}
