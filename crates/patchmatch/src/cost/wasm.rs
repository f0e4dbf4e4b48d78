//! Patch costs on WebAssembly's 128-bit vectors, which the compiler does not find in the portable code.

use std::arch::wasm32::*;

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
        1 => Row::<SQUARED, 1>::KERNELS,
        2 => Row::<SQUARED, 2>::KERNELS,
        3 => Row::<SQUARED, 3>::KERNELS,
        _ => Row::<SQUARED, ANY>::KERNELS,
    }
}

/// Compares one row of two patches.
struct Row<const SQUARED: bool, const PIECES: usize> {
    pieces: usize,
    /// The bytes of the last piece that count, and the most that their difference may be.
    last_limit: v128,
}

impl<const SQUARED: bool, const PIECES: usize> Row<SQUARED, PIECES> {
    const LIMIT: v128 =
        if SQUARED { u64x2(0x7F7F_7F7F_7F7F_7F7F, 0x7F7F_7F7F_7F7F_7F7F) } else { i64x2(-1, -1) };
    const KERNELS: Kernels = Kernels {
        whole: |batch, costs| batch.each(costs, |first, second| Self::whole(first, second, &batch.shape)),
        shifted: |batch, shifts, costs| {
            batch
                .each(costs, |first, second| shifts.map(|at| Self::whole(first, &second[at..], &batch.shape)))
        },
        below: Self::below,
    };

    #[inline(always)]
    fn new(shape: &Shape) -> Self {
        let pieces = if PIECES == ANY { shape.row_bytes.div_ceil(PIECE) } else { PIECES };
        let keep = load(&KEEP[CHUNK - (shape.row_bytes - (pieces - 1) * PIECE)..], 0);
        Self { pieces, last_limit: v128_and(keep, Self::LIMIT) }
    }

    /// Four sums that add up to the cost.
    #[inline(always)]
    fn cost(&self, first: &[u8], second: &[u8], at: usize) -> v128 {
        let span = at..at + self.pieces * PIECE;
        let (first, second) = (&first[span.clone()], &second[span]);
        let mut sum = u32x4_splat(0);
        for piece in 0..self.pieces {
            let (a, b) = (load(first, piece), load(second, piece));
            let limit = if piece + 1 == self.pieces { self.last_limit } else { Self::LIMIT };
            let difference = u8x16_min(v128_or(u8x16_sub_sat(a, b), u8x16_sub_sat(b, a)), limit);
            let [low, high] = [u16x8_extend_low_u8x16(difference), u16x8_extend_high_u8x16(difference)];
            let part = if SQUARED {
                i32x4_add(i32x4_dot_i16x8(low, low), i32x4_dot_i16x8(high, high))
            } else {
                i32x4_extadd_pairwise_i16x8(i16x8_add(low, high))
            };
            sum = i32x4_add(sum, part);
        }
        sum
    }

    fn whole(first: &[u8], second: &[u8], shape: &Shape) -> u32 {
        let row = Self::new(shape);
        let costs = (0..shape.rows).map(|index| row.cost(first, second, index * shape.stride));
        total(costs.fold(u32x4_splat(0), |sum, cost| i32x4_add(sum, cost)))
    }

    fn below(first: &[u8], second: &[u8], shape: &Shape, wanted: u32, costs: &mut [u32]) {
        let (row, mut covered) = (Self::new(shape), shape.covered(wanted));
        // The running sum before and after each covered row.
        let (mut sums, mut sum) = ([0_u32; 65], 0_u32);
        while covered != 0 {
            let index = covered.trailing_zeros() as usize;
            covered &= covered - 1;
            sums[index] = sum;
            sum = sum.wrapping_add(total(row.cost(first, second, index * shape.stride)));
            sums[index + 1] = sum;
        }
        rows_in(wanted).for_each(|index| costs[index] = sums[index + shape.rows].wrapping_sub(sums[index]));
    }
}

#[inline(always)]
#[allow(unsafe_code, reason = "the standard library has no safe load")]
fn load(bytes: &[u8], piece: usize) -> v128 {
    let bytes = &bytes[piece * PIECE..][..PIECE];
    // SAFETY: the slice is one vector long, and this load takes any alignment.
    unsafe { v128_load(bytes.as_ptr().cast()) }
}

#[inline(always)]
fn total(sum: v128) -> u32 {
    let sum = i32x4_add(sum, i32x4_shuffle::<2, 3, 0, 1>(sum, sum));
    u32x4_extract_lane::<0>(i32x4_add(sum, i32x4_shuffle::<1, 0, 3, 2>(sum, sum)))
}
