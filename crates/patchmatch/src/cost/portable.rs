//! Patch costs in fixed 16-byte pieces, which the compiler turns into SSE2 or NEON.

use super::kernel::{KEEP, Kernels, Shape};
use crate::Metric;
use crate::features::CHUNK;
use crate::row_set::rows_in;

const PIECE: usize = 16;

pub(super) fn kernels(metric: Metric) -> Kernels {
    match metric {
        Metric::Squared => kernels_of::<true>(),
        Metric::Absolute => kernels_of::<false>(),
    }
}

fn kernels_of<const SQUARED: bool>() -> Kernels {
    Kernels {
        whole: |batch, costs| {
            batch.each(costs, |first, second| whole::<SQUARED>(first, second, &batch.shape))
        },
        below: |first, second, shape, wanted, costs| {
            let (mut sums, covered) = ([0_u32; 64], shape.covered(wanted));
            for row in 0..covered.ilog2() as usize + 1 {
                let at = row * shape.stride;
                let cost = if covered >> row & 1 == 1 {
                    row_cost::<SQUARED>(&first[at..], &second[at..], shape.row_bytes)
                } else {
                    0
                };
                sums[row + 1] = sums[row].wrapping_add(cost);
            }
            rows_in(wanted).for_each(|row| costs[row] = sums[row + shape.rows].wrapping_sub(sums[row]));
        },
        shifted: |batch, shifts, costs| {
            batch.each(costs, |first, second| {
                shifts.map(|at| whole::<SQUARED>(first, &second[at..], &batch.shape))
            })
        },
    }
}

fn whole<const SQUARED: bool>(first: &[u8], second: &[u8], shape: &Shape) -> u32 {
    let starts = (0..shape.rows).map(|row| row * shape.stride);
    starts.fold(0, |sum, at| {
        sum.wrapping_add(row_cost::<SQUARED>(&first[at..], &second[at..], shape.row_bytes))
    })
}

#[inline(always)]
fn row_cost<const SQUARED: bool>(first: &[u8], second: &[u8], length: usize) -> u32 {
    let mut total = 0_u32;
    for at in (0..length).step_by(PIECE) {
        let keep = &KEEP[CHUNK - (length - at).min(PIECE)..][..PIECE];
        for ((a, b), keep) in first[at..at + PIECE].iter().zip(&second[at..at + PIECE]).zip(keep) {
            let difference = (a & keep).abs_diff(b & keep);
            total = total.wrapping_add(if SQUARED {
                u16::from(difference.min(127)).pow(2).into()
            } else {
                u32::from(difference)
            });
        }
    }
    total
}
