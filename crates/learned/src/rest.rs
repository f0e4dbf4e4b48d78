//! What stands still in pixels that do not change stays so. In a plain area any motion fits, and the networks would
//! lend it that of a neighbour; on real footage it is far more often a wall, a sky or a caption.

use pgmflow_core::support::{BAND_ROWS, for_each_row, vectorized};
use pgmflow_core::{FlowField, Simd, View};
use rayon::prelude::*;

use crate::intake::all_sane;

/// A vector up to this long stands still.
const STILL: f32 = 0.3;

/// A pixel has not changed if its channels differ by this many grey levels at most, on average.
const UNCHANGED: u32 = 10;

#[derive(Debug, Default)]
pub(crate) struct Rest {
    /// Only the rows in which something stood still are filled.
    before: FlowField,
    has_still: Vec<bool>,
}

#[inline(always)]
fn is_still([u, v]: [f32; 2]) -> bool {
    u * u + v * v <= STILL * STILL
}

impl Rest {
    /// Returns whether the flow is [sane](all_sane), which spares another pass over it.
    pub(crate) fn remember(&mut self, flow: &FlowField, simd: Simd) -> bool {
        let (width, height) = flow.size();
        self.before.reshape(width, height);
        self.has_still.resize(height, false);
        let rows = self.before.as_mut_slice().par_chunks_mut(width).zip(&mut self.has_still);
        let remember = |(y, (before, has_still)): (usize, (&mut [[f32; 2]], &mut bool))| {
            vectorized(
                simd,
                #[inline(always)]
                || {
                    *has_still = flow.row(y).iter().fold(false, |any, &vector| any | is_still(vector));
                    if *has_still {
                        before.copy_from_slice(flow.row(y));
                    }
                    all_sane(flow.row(y).as_flattened())
                },
            )
        };
        rows.enumerate().with_min_len(BAND_ROWS).map(remember).reduce(|| true, |a, b| a & b)
    }

    /// Undoes what has since set such a pixel in motion.
    pub(crate) fn restore(&self, [first, second]: [View<'_, u8>; 2], flow: &mut FlowField, simd: Simd) {
        let (width, channels) = (flow.width(), first.channels());
        for_each_row(
            simd,
            flow.as_mut_slice(),
            width,
            #[inline(always)]
            |y, row| {
                let (before, starts) = (self.before.row(y), |(&new, &old): (&[f32; 2], &[f32; 2])| {
                    is_still(old) & !is_still(new)
                });
                // Few rows have one, and a fold is vectorised.
                if !self.has_still[y]
                    || !row.iter().zip(before).fold(false, |any, vectors| any | starts(vectors))
                {
                    return;
                }
                let pixels = first.row(y).chunks_exact(channels).zip(second.row(y).chunks_exact(channels));
                for ((new, old), (a, b)) in row.iter_mut().zip(before).zip(pixels) {
                    let change = || a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>();
                    if starts((new, old)) && change() <= UNCHANGED * channels as u32 {
                        *new = *old;
                    }
                }
            },
        );
    }
}
