//! Blocks of 2 x 2 pixels that take one step together. Each pixel still has its say, but there are a quarter as many
//! unknowns, and a sweep carries twice as far.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, LANES};

use crate::data_term::Equations;
use crate::ring::{Ring, Row, Window};

/// Rows of equations wait this long for the smoothness, at most.
const DEPTH: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Blocks {
    pub(crate) flow: [Ring; 2],
    pub(crate) luma: Ring,
    equations: [Equations; DEPTH],
}

impl Blocks {
    /// Takes the means for row `y` of the blocks. The window is that of the pixels.
    #[inline(always)]
    pub(crate) fn average<S: Simd>(
        &mut self,
        simd: S,
        window: Window,
        y: usize,
        flow: &[Ring; 2],
        luma: &Ring,
    ) {
        let ([u, v], blocks) = (&mut self.flow, window.in_squares(2));
        for (out, pixels) in [(u, &flow[0]), (v, &flow[1]), (&mut self.luma, luma)] {
            let (out, upper) = (out.row_mut(y), pixels.row(2 * y));
            let lower = pixels.row((2 * y + 1).min(window.height - 1));
            for x in window.vectors().step_by(2) {
                out.set(x / 2, (pair_sums(simd, upper, x) + pair_sums(simd, lower, x)) * 0.25);
            }
            out.repeat_ends(blocks.width);
        }
    }

    /// Adds the equations of row `y` of the pixels to those of their blocks.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(&mut self, simd: S, window: Window, y: usize, equations: &Equations) {
        for (sums, row) in self.equations[y / 2 % DEPTH].iter_mut().zip(equations) {
            for x in window.vectors().step_by(2) {
                let sum = pair_sums(simd, row, x);
                sums.set(x / 2, if y.is_multiple_of(2) { sum } else { sum + sums.get(simd, x / 2) });
            }
            // The solver reads whole pairs of vectors.
            sums.set(window.width.next_multiple_of(2 * LANES) / 2, F32s::splat(simd, 0.0));
        }
    }

    #[inline(always)]
    pub(crate) fn equations(&self, y: usize) -> &Equations {
        &self.equations[y % DEPTH]
    }
}

#[inline(always)]
fn pair_sums<S: Simd>(simd: S, row: &Row, x: usize) -> F32s<S> {
    let (even, odd) = row.get(simd, x).deinterleave(row.get(simd, x + LANES));
    even + odd
}
