//! Patch costs on NEON, which every target that this module is built for has.

// A patch costs a few dozen cycles, so one bounds check a patch has to stand in for one a load.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

use super::kernel::{KEEP, Kernels, Shape};
use crate::Metric;
use crate::features::CHUNK;
use crate::row_set::rows_in;

const PIECE: usize = 16;

/// The piece count that stands for "read it from the shape".
const ANY: usize = 0;

pub(super) fn kernels(metric: Metric, shape: &Shape) -> Kernels {
    match metric {
        Metric::Squared => unrolled::<true>(shape),
        Metric::Absolute => unrolled::<false>(shape),
    }
}

fn unrolled<const SQUARED: bool>(shape: &Shape) -> Kernels {
    match shape.row_bytes.div_ceil(PIECE) {
        1 => kernels_of::<SQUARED, 1>(),
        2 => kernels_of::<SQUARED, 2>(),
        3 => kernels_of::<SQUARED, 3>(),
        4 => kernels_of::<SQUARED, 4>(),
        5 => kernels_of::<SQUARED, 5>(),
        _ => kernels_of::<SQUARED, ANY>(),
    }
}

fn kernels_of<const SQUARED: bool, const PIECES: usize>() -> Kernels {
    // SAFETY: the target has NEON.
    unsafe {
        Kernels {
            whole: |batch, costs| {
                batch.each(costs, |first, second| {
                    shifted::<SQUARED, PIECES, 1>(first, second, &batch.shape, [0])[0]
                })
            },
            below: |first, second, shape, wanted, costs| {
                below::<SQUARED, PIECES>(first, second, shape, wanted, costs)
            },
            shifted: |batch, shifts, costs| {
                batch.each(costs, |first, second| {
                    shifted::<SQUARED, PIECES, 4>(first, second, &batch.shape, shifts)
                })
            },
        }
    }
}

/// The costs with the second patch moved on by each of `shifts` bytes, of which the last is the largest.
#[inline]
#[target_feature(enable = "neon")]
fn shifted<const SQUARED: bool, const PIECES: usize, const COUNT: usize>(
    first: &[u8],
    second: &[u8],
    shape: &Shape,
    shifts: [usize; COUNT],
) -> [u32; COUNT] {
    let rows = Rows::<SQUARED, PIECES>::new(first, second, shape, shape.rows, shifts[COUNT - 1]);
    let mut sums = [vdupq_n_u32(0); COUNT];
    for row in 0..shape.rows {
        for (sum, shift) in sums.iter_mut().zip(shifts) {
            *sum = rows.add(*sum, row, shift);
        }
    }
    sums.map(|sum| vaddvq_u32(sum))
}

#[inline]
#[target_feature(enable = "neon")]
fn below<const SQUARED: bool, const PIECES: usize>(
    first: &[u8],
    second: &[u8],
    shape: &Shape,
    wanted: u32,
    costs: &mut [u32],
) {
    let mut covered = shape.covered(wanted);
    let rows = Rows::<SQUARED, PIECES>::new(first, second, shape, covered.ilog2() as usize + 1, 0);
    // The running sum before and after each covered row.
    let (mut totals, mut total, mut sum) = ([0_u32; 65], 0, vdupq_n_u32(0));
    while covered != 0 {
        let row = covered.trailing_zeros() as usize;
        covered &= covered - 1;
        sum = rows.add(sum, row, 0);
        (totals[row], total) = (total, vaddvq_u32(sum));
        totals[row + 1] = total;
    }
    rows_in(wanted).for_each(|row| costs[row] = totals[row + shape.rows].wrapping_sub(totals[row]));
}

/// Rows of two patches whose bounds have been checked.
struct Rows<'a, const SQUARED: bool, const PIECES: usize> {
    first: &'a [u8],
    second: &'a [u8],
    stride: usize,
    pieces: usize,
    /// The most that each difference of a row's last piece may be: 0 for the bytes past the patch.
    last_limit: uint8x16_t,
    count: usize,
    max_shift: usize,
}

impl<'a, const SQUARED: bool, const PIECES: usize> Rows<'a, SQUARED, PIECES> {
    const LIMIT: u8 = if SQUARED { 127 } else { u8::MAX };

    #[inline]
    #[target_feature(enable = "neon")]
    fn new(first: &'a [u8], second: &'a [u8], shape: &Shape, count: usize, max_shift: usize) -> Self {
        let pieces = if PIECES == ANY { shape.row_bytes.div_ceil(PIECE) } else { PIECES };
        let span = (count - 1) * shape.stride + pieces * PIECE;
        assert!(span <= first.len() && max_shift + span <= second.len());
        let keep = &KEEP[CHUNK - PIECE + shape.row_bytes.wrapping_neg() % PIECE..][..PIECE];
        // SAFETY: `keep` is one piece long.
        let last_limit = vandq_u8(unsafe { vld1q_u8(keep.as_ptr()) }, vdupq_n_u8(Self::LIMIT));
        Self { first, second, stride: shape.stride, pieces, last_limit, count, max_shift }
    }

    /// Adds one of the `count` rows to `sum`, the second patch moved on by at most `max_shift` bytes.
    #[inline]
    #[target_feature(enable = "neon")]
    fn add(&self, mut sum: uint32x4_t, row: usize, shift: usize) -> uint32x4_t {
        debug_assert!(row < self.count && shift <= self.max_shift);
        let (pieces, mut part) = (if PIECES == ANY { self.pieces } else { PIECES }, vdupq_n_u16(0));
        for piece in 0..pieces {
            let (at, is_last) = (row * self.stride + piece * PIECE, piece + 1 == pieces);
            // SAFETY: `new` has checked the end of the last row at the largest shift.
            let (a, b) = unsafe {
                (vld1q_u8(self.first.as_ptr().add(at)), vld1q_u8(self.second.as_ptr().add(at + shift)))
            };
            let limit = if is_last { self.last_limit } else { vdupq_n_u8(Self::LIMIT) };
            let difference = vminq_u8(vabdq_u8(a, b), limit);
            part = if SQUARED {
                let low = vget_low_u8(difference);
                vmlal_high_u8(vmlal_u8(part, low, low), difference, difference)
            } else {
                vpadalq_u8(part, difference)
            };
            // 16 bits hold four squares, which are those of two pieces.
            if is_last || piece % 2 == 1 {
                (sum, part) = (vpadalq_u16(sum, part), vdupq_n_u16(0));
            }
        }
        sum
    }
}
