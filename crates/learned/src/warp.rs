//! The luma of the second frame, sampled where the flow points.

use fearless_simd::{Simd, prelude::*, u32x16};
use pgmflow_core::support::{F32s, LANES, for_each_row, luma_row};
use pgmflow_core::{Plane, View};

use crate::fetch::{aim, byte};

/// It has one more column and row than the frame, so that every point has four pixels around it.
#[derive(Debug, Default)]
pub(crate) struct Luma(Plane<u8>);

impl Luma {
    pub fn load(&mut self, frame: View<'_, u8>, simd: pgmflow_core::Simd) {
        let (width, height) = frame.size();
        self.0.reshape(width + 1, height + 1, 1);
        for_each_row(
            simd,
            self.0.as_mut_slice(),
            width + 1,
            #[inline(always)]
            |y, out| {
                luma_row(frame.row(y.min(height - 1)), &mut out[..width]);
                out[width] = out[width - 1];
            },
        );
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[u8] {
        self.0.row(y)
    }

    /// Bilinear. A point outside takes the nearest one inside.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, x: F32s<S>, y: F32s<S>) -> F32s<S> {
        let (corners, along, down) = aim(x, y, self.0.size());
        let lower = &self.0.as_slice()[self.0.width()..];
        let upper = &self.0.as_slice()[..lower.len()];
        let mut fetched = [0; LANES];
        for (out, at) in fetched.iter_mut().zip(corners) {
            let (upper, lower) = (&upper[at as u32 as usize..][..2], &lower[at as u32 as usize..][..2]);
            *out = u32::from_le_bytes([upper[0], upper[1], lower[0], lower[1]]);
        }
        let words = u32x16::from_slice(x.simd, &fetched);
        let (a, b, c, d) = (byte(words), byte(words >> 8), byte(words >> 16), byte(words >> 24));
        let (upper, lower) = (a + (b - a) * along, c + (d - c) * along);
        upper + (lower - upper) * down
    }
}
