//! The luma of a frame, sampled where the flow points.

use fearless_simd::{Simd, prelude::*, u32x16};
use pgmflow_core::support::{F32s, LANES, for_each_row, luma_row, phase_lag};
use pgmflow_core::{Plane, View};

use crate::fetch::{aim, byte};

/// The share of the [`phase_lag`] that is made up for.
const LEAD: f32 = 0.3;

/// The planes have one more column and row than the frame, so that every point has four pixels around it.
#[derive(Debug, Default)]
pub(crate) struct Luma {
    plain: Plane<u8>,
    /// Each pixel and the one below, so that one load fetches all four.
    stacked: Plane<[u8; 2]>,
}

impl Luma {
    pub fn load(&mut self, frame: View<'_, u8>, simd: pgmflow_core::Simd) {
        let (plain, (width, height)) = (&mut self.plain, frame.size());
        plain.reshape(width + 1, height + 1, 1);
        for_each_row(
            simd,
            plain.as_mut_slice(),
            width + 1,
            #[inline(always)]
            |y, out| {
                luma_row(frame.row(y.min(height - 1)), &mut out[..width]);
                out[width] = out[width - 1];
            },
        );
    }

    /// Makes what was loaded ready for [`sample`](Self::sample).
    pub fn stack(&mut self, simd: pgmflow_core::Simd) {
        let Self { plain, stacked } = self;
        let (width, height) = plain.size();
        stacked.reshape(width, height, 1);
        for_each_row(
            simd,
            stacked.as_mut_slice(),
            width,
            #[inline(always)]
            |y, out| {
                let columns = plain.row(y).iter().zip(plain.row((y + 1).min(height - 1)));
                out.iter_mut().zip(columns).for_each(|(out, (&upper, &lower))| *out = [upper, lower]);
            },
        );
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[u8] {
        self.plain.row(y)
    }

    /// Bilinear. A point outside takes the nearest one inside.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, x: F32s<S>, y: F32s<S>) -> F32s<S> {
        let ((corners, along, down), mut fetched) = (aim(x, y, self.stacked.size()), [0; LANES]);
        for (out, at) in fetched.iter_mut().zip(corners) {
            let at = at as u32 as usize;
            let bytes = self.stacked.as_slice()[at..at + 2].as_flattened();
            *out = u32::from_le_bytes(bytes.try_into().expect("two pairs"));
        }
        let words = u32x16::from_slice(x.simd, &fetched);
        let (a, c, b, d) = (byte(words), byte(words >> 8), byte(words >> 16), byte(words >> 24));
        let (along, down) = (along + phase_lag(along) * LEAD, down + phase_lag(down) * LEAD);
        let (upper, lower) = (a + (b - a) * along, c + (d - c) * along);
        upper + (lower - upper) * down
    }
}
