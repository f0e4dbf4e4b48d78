//! The nodes in one column of a band, and the moves that better their offsets.
//!
//! Each move first finds the nodes that have something new to try, then takes all their costs, then
//! compares. No branch waits for a cost, and nodes that try one offset share their patch rows.

use fearless_simd::{Simd, i32x16, prelude::*, u32x16};
use pgmflow_core::OffsetField;
use pgmflow_core::support::LANES;

use crate::cost::{CROSS, OUTSIDE, PatchCost};
use crate::row_set::{BAND, rows_in};

/// dx and dy for each row.
pub(crate) type Offsets = [[i32; BAND]; 2];

pub(crate) const UNSET: Offsets = [[OffsetField::UNSET[0] as i32; BAND]; 2];

const CENTRE_BIT: u32 = 1 << 12;
const CROSS_BITS: u32 = 1 << 7 | 1 << 11 | 1 << 13 | 1 << 17;

/// Where the nodes of a column lie.
pub(crate) struct Place<'a> {
    pub(crate) cost: &'a PatchCost<'a>,
    pub(crate) x: usize,
    pub(crate) ys: [i32; BAND],
    /// Whether the nodes are adjacent pixels and their patches use every row.
    pub(crate) dense: bool,
}

#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct Column {
    pub(crate) offsets: Offsets,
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
        candidates: &Offsets,
        rows: u32,
    ) -> u32 {
        let (width, height) = place.cost.size();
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
            let inside = (dx + place.x as i32).cast_unsigned().simd_lt(width as u32)
                & (dy + half(simd, &place.ys, at)).cast_unsigned().simd_lt(height as u32);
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
        for _ in 0..steps {
            for row in rows_in(std::mem::take(&mut moving)) {
                let costs = place.cost.patch((place.x, place.ys[row] as usize)).cross(self.offset(row));
                let least =
                    (0..4).map(|side| u64::from(costs[side]) << 2 | side as u64).fold(u64::MAX, u64::min);
                let (cost, step) = ((least >> 2) as u32, CROSS[least as usize % 4]);
                let better = cost < self.costs[row];
                self.costs[row] = cost.min(self.costs[row]);
                self.tried[row] =
                    std::hint::select_unpredictable(better, CENTRE_BIT, self.tried[row] | CROSS_BITS);
                self.offsets[0][row] += i32::from(step[0]) * i32::from(better);
                self.offsets[1][row] += i32::from(step[1]) * i32::from(better);
                moving |= u32::from(better) << row;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn offset(&self, row: usize) -> [i16; 2] {
        [self.offsets[0][row] as i16, self.offsets[1][row] as i16]
    }
}

/// The costs of the `wanted` rows, whose candidates all stay in the frame.
#[inline(always)]
fn costs<S: Simd>(simd: S, place: &Place<'_>, [dxs, dys]: &Offsets, mut wanted: u32) -> [u32; BAND] {
    let mut costs = [OUTSIDE; BAND];
    while let Some(row) = rows_in(wanted).next() {
        let (patch, offset) =
            (place.cost.patch((place.x, place.ys[row] as usize)), [dxs[row] as i16, dys[row] as i16]);
        let mut alike = 1 << row;
        if place.dense {
            for at in [0, LANES] {
                alike |= wanted
                    & ((half(simd, dxs, at).simd_eq(dxs[row]) & half(simd, dys, at).simd_eq(dys[row]))
                        .to_bitmask() as u32)
                        << at;
            }
            patch.costs_below(offset, alike >> row, &mut costs[row..]);
        } else {
            costs[row] = patch.cost(offset);
        }
        wanted &= !alike;
    }
    costs
}
