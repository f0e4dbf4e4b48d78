//! What a layer reads: channels in 16-bit fixed point, two to a word. One instruction then takes two products in each
//! lane, and their sums are exact in any order.

use fearless_simd::{Simd, dispatch, i16x32, i32x16, prelude::*};
use pgmflow_core::support::{F32s, level};
use rayon::prelude::*;

use crate::curves::{CUE_LIMIT, CUE_STEP, ROUNDS};
use crate::grid::{Grid, Row, RowMut};

const FINER_BITS: u32 = 3;

/// A whole part of a cue's step, so that cues stay exact. Values stop at about 132.
pub(crate) const STEP: f32 = CUE_STEP / (1 << FINER_BITS) as f32;

pub(crate) type Packed = Grid<i32>;

impl Packed {
    /// For rows of this many unpacked channels.
    fn prepare(&mut self, size: (usize, usize), channels: usize) {
        self.reshape(size, channels.div_ceil(2));
    }

    pub(crate) fn pack(&mut self, source: &Grid, simd: pgmflow_core::Simd) {
        self.prepare(source.size(), source.channels());
        self.bands(4).for_each(|(top, rows)| {
            dispatch!(level(simd), simd => for (y, out) in (top..).zip(rows) {
                pack_row(simd, source.row(y), out);
            });
        });
    }

    /// Becomes one row.
    #[inline(always)]
    pub(crate) fn of_row<S: Simd>(&mut self, simd: S, source: Row<'_>) -> [Option<Row<'_, i32>>; 1] {
        self.prepare((source.width(), 1), source.channels());
        pack_row(simd, source, self.row_mut(0));
        [Some(self.row(0))]
    }
}

/// An odd last channel stands twice. The second has no weight.
#[inline(always)]
fn pack_row<S: Simd>(simd: S, source: Row<'_>, mut out: RowMut<'_, i32>) {
    let channels = source.channels();
    for low in (0..channels).step_by(2) {
        for x in out.vectors() {
            out.set(
                low / 2,
                x,
                pack(source.at(simd, low, x), source.at(simd, (low + 1).min(channels - 1), x)),
            );
        }
    }
    out.clear_margins();
}

#[inline(always)]
pub(crate) fn pack<S: Simd>(low: F32s<S>, high: F32s<S>) -> i32x16<S> {
    join(low * (1.0 / STEP), high * (1.0 / STEP), i16::MAX.into())
}

/// [`pack`] after [`as_cue`](crate::curves::as_cue), in fewer steps.
#[inline(always)]
pub(crate) fn pack_cues<S: Simd>(low: F32s<S>, high: F32s<S>) -> i32x16<S> {
    let cues = join(low * (1.0 / CUE_STEP), high * (1.0 / CUE_STEP), CUE_LIMIT * (1.0 / CUE_STEP));
    (cues.bitcast::<i16x32<S>>() << FINER_BITS).bitcast()
}

#[inline(always)]
fn join<S: Simd>(low: F32s<S>, high: F32s<S>, limit: f32) -> i32x16<S> {
    let (low, high) = (low.max(-limit).min(limit) + ROUNDS, high.max(-limit).min(limit) + ROUNDS);
    low.bitcast::<i32x16<S>>() & 0xFFFF | high.bitcast::<i32x16<S>>() << 16
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::ramp;

    use super::*;
    use crate::curves::as_cue;

    #[test]
    fn numbers_are_rounded_and_limited_and_cues_stay_exact() {
        for simd in pgmflow_core::Simd::available() {
            dispatch!(level(simd), simd => {
                let number = |value: f32| F32s::splat(simd, value);
                let halves = |low, high| [0, 16].map(|shift| (pack(number(low), number(high))[0] >> shift) as i16);
                assert_eq!(halves(-1.0, 0.503), [-248, 125]);
                assert_eq!(halves(1e9, -1e9), [i16::MAX, -i16::MAX]);
                for start in -60..60 {
                    let (low, high) = (ramp(simd) * 0.007 + 0.1 * start as f32, ramp(simd) * -0.6 + 4.5);
                    assert_eq!(*pack_cues(low, high), *pack(as_cue(low), as_cue(high)));
                }
            });
        }
    }
}
