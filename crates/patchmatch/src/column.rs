//! The nodes in one column of a band, and the moves that better their offsets.
//!
//! Each move first finds the nodes that have something new to try, then takes all their costs, then
//! compares. No branch waits for a cost, and nodes that try one offset share their patch rows.

use fearless_simd::{Simd, i32x16, mask32x16, prelude::*, u32x16};
use pgmflow_core::OffsetField;
use pgmflow_core::support::LANES;

use crate::cost::{CROSS, OUTSIDE, PatchCost};
use crate::row_set::{BAND, Points, rows_in};

pub(crate) const UNSET: Points = [[OffsetField::UNSET[0] as i32; BAND]; 2];

const CENTRE_BIT: u32 = 1 << 12;
const CROSS_BITS: u32 = 1 << 7 | 1 << 11 | 1 << 13 | 1 << 17;

/// Where the nodes of a column lie.
pub(crate) struct Place<'a> {
    pub(crate) cost: &'a PatchCost<'a>,
    pub(crate) pixels: Points,
    /// Whether the nodes are adjacent pixels and their patches use every row.
    pub(crate) dense: bool,
}

impl Place<'_> {
    /// Whether these offsets keep the rows from `at` on in the frame.
    #[inline(always)]
    fn contains<S: Simd>(&self, at: usize, dx: i32x16<S>, dy: i32x16<S>) -> mask32x16<S> {
        let ((width, height), [xs, ys]) = (self.cost.size(), &self.pixels);
        (dx + half(dx.simd, xs, at)).cast_unsigned().simd_lt(width as u32)
            & (dy + half(dx.simd, ys, at)).cast_unsigned().simd_lt(height as u32)
    }
}

#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct Column {
    pub(crate) offsets: Points,
    costs: [u32; BAND],
    /// One bit for each of the 5 x 5 offsets around the best that is not better.
    tried: [u32; BAND],
}

#[inline(always)]
pub(crate) fn half<S: Simd>(simd: S, values: &[i32; BAND], at: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &values[at..at + LANES])
}

impl Column {
    pub(crate) const UNSET: Self = Self { offsets: UNSET, costs: [OUTSIDE; BAND], tried: [CENTRE_BIT; BAND] };

    /// Offers each of `rows` its candidate, and returns those that took it. An unset offset leads out of
    /// the frame, and so is never taken.
    #[inline(always)]
    pub(crate) fn offer<S: Simd>(
        &mut self,
        simd: S,
        place: &Place<'_>,
        candidates: &Points,
        rows: u32,
    ) -> u32 {
        let (zero, one) = (u32x16::splat(simd, 0), u32x16::splat(simd, 1));
        // The bit of the candidate as seen from the best, and that of the best as seen from the candidate.
        let (mut wanted, mut bits) = (0, [[zero; 2]; 2]);
        for (at, bits) in [0, LANES].into_iter().zip(&mut bits) {
            let (dx, dy) = (half(simd, &candidates[0], at), half(simd, &candidates[1], at));
            let column = (dx - half(simd, &self.offsets[0], at) + 2).cast_unsigned();
            let row = (dy - half(simd, &self.offsets[1], at) + 2).cast_unsigned();
            let (near, index) = (column.max(row).simd_lt(5), ((row << 2) + row + column).min(24));
            *bits =
                [near.select(one << index, zero), near.select(u32x16::splat(simd, 1 << 24) >> index, zero)];
            let inside = place.contains(at, dx, dy);
            let is_new = (u32x16::from_slice(simd, &self.tried[at..at + LANES]) & bits[0]).simd_eq(0);
            wanted |= ((inside & is_new).to_bitmask() as u32) << at;
        }
        wanted &= rows;
        if wanted == 0 {
            return 0;
        }
        let offered = costs(simd, place, candidates, wanted);
        let mut taken = 0;
        for (at, [bit, bit_of_old]) in [0, LANES].into_iter().zip(bits) {
            let (costs, tried) = (&mut self.costs[at..at + LANES], &mut self.tried[at..at + LANES]);
            let (new, old) =
                (u32x16::from_slice(simd, &offered[at..at + LANES]), u32x16::from_slice(simd, costs));
            let (better, lost) = (new.simd_lt(old), new.simd_lt(OUTSIDE).select(bit, zero));
            new.min(old).store_slice(costs);
            better.select(bit_of_old | CENTRE_BIT, u32x16::from_slice(simd, tried) | lost).store_slice(tried);
            for (offsets, candidates) in self.offsets.iter_mut().zip(candidates) {
                better
                    .select(half(simd, candidates, at), half(simd, offsets, at))
                    .store_slice(&mut offsets[at..at + LANES]);
            }
            taken |= (better.to_bitmask() as u32) << at;
        }
        taken
    }

    /// Walks downhill in one-pixel steps.
    #[inline(always)]
    pub(crate) fn descend<S: Simd>(&mut self, simd: S, place: &Place<'_>, steps: usize) {
        let mut moving = 0;
        for at in [0, LANES] {
            let settled =
                (u32x16::from_slice(simd, &self.tried[at..at + LANES]) & CROSS_BITS).simd_eq(CROSS_BITS);
            moving |= ((!settled & u32x16::from_slice(simd, &self.costs[at..at + LANES]).simd_lt(OUTSIDE))
                .to_bitmask() as u32)
                << at;
        }
        if moving == 0 {
            return;
        }
        let mut around = [[OUTSIDE; 4]; BAND];
        for _ in 0..steps {
            place.cost.around(&place.pixels, &self.offsets, moving, CROSS, &mut around);
            moving =
                self.step(simd, place, &around, moving, 0) | self.step(simd, place, &around, moving, LANES);
            if moving == 0 {
                break;
            }
        }
    }

    /// Moves those of the `moving` rows from `at` on that have a cheaper offset `around` them, and returns them.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        place: &Place<'_>,
        around: &[[u32; 4]; BAND],
        moving: u32,
        at: usize,
    ) -> u32 {
        let is_moving = mask32x16::from_bitmask(simd, (moving >> at).into());
        let (dx, dy) = (half(simd, &self.offsets[0], at), half(simd, &self.offsets[1], at));
        let old = u32x16::from_slice(simd, &self.costs[at..at + LANES]);
        let (mut least, mut best) = (old, [dx, dy]);
        for (cost, [across, down]) in by_side(simd, around, at).into_iter().zip(CROSS) {
            let better = is_moving & place.contains(at, dx + across, dy + down) & cost.simd_lt(least);
            least = better.select(cost, least);
            best = [better.select(dx + across, best[0]), better.select(dy + down, best[1])];
        }
        let (moved, tried) = (least.simd_lt(old), u32x16::from_slice(simd, &self.tried[at..at + LANES]));
        moved
            .select(u32x16::splat(simd, CENTRE_BIT), is_moving.select(tried | CROSS_BITS, tried))
            .store_slice(&mut self.tried[at..at + LANES]);
        least.store_slice(&mut self.costs[at..at + LANES]);
        for (offsets, best) in self.offsets.iter_mut().zip(best) {
            best.store_slice(&mut offsets[at..at + LANES]);
        }
        (moved.to_bitmask() as u32) << at
    }

    #[inline(always)]
    pub(crate) fn offset(&self, row: usize) -> [i16; 2] {
        [self.offsets[0][row] as i16, self.offsets[1][row] as i16]
    }
}

/// The costs of the `wanted` rows, whose candidates all stay in the frame.
#[inline(always)]
fn costs<S: Simd>(simd: S, place: &Place<'_>, candidates: &Points, mut wanted: u32) -> [u32; BAND] {
    let ([xs, ys], [dxs, dys], mut costs) = (&place.pixels, candidates, [OUTSIDE; BAND]);
    if !place.dense {
        place.cost.at(&place.pixels, candidates, wanted, &mut costs);
        return costs;
    }
    while let Some(row) = rows_in(wanted).next() {
        let mut alike = 0;
        for at in [0, LANES] {
            let same = half(simd, dxs, at).simd_eq(dxs[row]) & half(simd, dys, at).simd_eq(dys[row]);
            alike |= wanted & (same.to_bitmask() as u32) << at;
        }
        place.cost.below([xs[row], ys[row]], [dxs[row], dys[row]], alike >> row, &mut costs[row..]);
        wanted &= !alike;
    }
    costs
}

/// The first, second, third and fourth cost of the rows from `at` on.
#[inline(always)]
pub(crate) fn by_side<S: Simd>(simd: S, costs: &[[u32; 4]; BAND], at: usize) -> [u32x16<S>; 4] {
    let parts = costs[at..at + LANES].as_flattened().as_chunks::<LANES>().0;
    let (a, b) = u32x16::from_slice(simd, &parts[0]).deinterleave(u32x16::from_slice(simd, &parts[1]));
    let (c, d) = u32x16::from_slice(simd, &parts[2]).deinterleave(u32x16::from_slice(simd, &parts[3]));
    let ((first, third), (second, fourth)) = (a.deinterleave(c), b.deinterleave(d));
    [first, second, third, fourth]
}
