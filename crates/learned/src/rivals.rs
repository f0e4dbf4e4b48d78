//! The cues by which a pixel chooses between its own vector and those of four pixels around it.

use std::ops::Range;

use fearless_simd::{Simd, i32x16, prelude::*};
use pgmflow_core::FlowField;
use pgmflow_core::support::{F32s, LANES, load, ramp, store};

use crate::curves::{length, squash, squash_signed};
use crate::fetch::{outside, vectors};
use crate::packed::pack_cues;
use crate::texels::{Texel, Texels, difference};

/// A tile is worked on with a rim, over which misfits are averaged.
pub(crate) const RIM: usize = 2;
pub(crate) const TILE: usize = LANES - 2 * RIM;

pub(crate) const RIVALS: usize = 4;

/// For each vector that a pixel may take: its misfit alone, over the nearest like pixels and over a wider ring; the
/// misfit that a change of light does not explain; the best fit of others where it lands; whether that is outside.
const FITS: usize = 6;
pub(crate) const RIVAL_CUES: usize = 2 * FITS + 11;

/// The packed cues of one rival.
pub(crate) type Cues<S> = [i32x16<S>; RIVAL_CUES.div_ceil(2)];

/// One round of choices.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    pub texels: &'a Texels,
    pub flow: &'a FlowField,
    /// How far off the rivals are.
    pub reach: isize,
}

impl Round<'_> {
    /// Opposite rivals are neighbours in this order.
    #[inline(always)]
    fn offset(&self, rival: usize) -> [isize; 2] {
        let [x, y] = [[1, 0], [-1, 0], [0, 1], [0, -1]][rival];
        [x * self.reach, y * self.reach]
    }

    /// The rows of the tile from the first to the last in which the flow bends by more than `threshold`.
    #[inline(always)]
    pub fn boundary_rows<S: Simd>(&self, simd: S, [left, top]: [isize; 2], threshold: f32) -> Range<usize> {
        let (x, reach, mut rows) = (left - RIM as isize, self.reach, 0..0);
        // Each row that is looked at stands for those beside it.
        for row in (1..TILE).step_by(3) {
            let y = top + row as isize;
            let ((u, v), mut bend) = (vectors(simd, self.flow, x, y), F32s::splat(simd, 0.0));
            for [dx, dy] in [[reach, 0], [0, reach]] {
                let (before, after) =
                    (vectors(simd, self.flow, x - dx, y - dy), vectors(simd, self.flow, x + dx, y + dy));
                bend = bend.max((before.0 + after.0 - u - u).abs() + (before.1 + after.1 - v - v).abs());
            }
            if bend.simd_gt(threshold).to_bitmask() >> RIM & ((1 << TILE) - 1) != 0 {
                rows = if rows.is_empty() { row - 1 } else { rows.start }..row + 2;
            }
        }
        rows
    }
}

/// One number for each pixel of a tile and its rim, with a spare one at each end.
#[derive(Debug)]
#[repr(align(64))]
struct Square([f32; LANES * (LANES + 2)]);

impl Default for Square {
    fn default() -> Self {
        Self([0.0; _])
    }
}

impl Square {
    #[inline(always)]
    fn beside<S: Simd>(&self, simd: S, row: usize, shift: isize) -> F32s<S> {
        load(simd, &self.0, (LANES * (row % LANES + 1)).wrapping_add_signed(shift))
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, row: usize) -> F32s<S> {
        self.beside(simd, row, 0)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, row: usize, values: F32s<S>) {
        store(values, &mut self.0, LANES * (row % LANES + 1));
    }
}

#[derive(Debug, Default)]
struct Likeness {
    /// How alike each pixel is to the one to its right and to the one below.
    links: [Square; 2],
    /// One over the weight of a pixel and its four neighbours.
    shares: Square,
}

impl Likeness {
    #[inline(always)]
    fn around<S: Simd>(&self, simd: S, row: usize) -> [F32s<S>; 4] {
        let [across, down] = &self.links;
        [across.beside(simd, row, -1), across.at(simd, row), down.at(simd, row - 1), down.at(simd, row)]
    }

    /// Over a pixel and its four neighbours, each as it is like the pixel. The outermost lanes mean nothing.
    #[inline(always)]
    fn mean<S: Simd>(&self, simd: S, values: &Square, row: usize) -> F32s<S> {
        let [left, right, up, down] = self.around(simd, row);
        let across = left * values.beside(simd, row, -1) + right * values.beside(simd, row, 1);
        let upright = up * values.at(simd, row - 1) + down * values.at(simd, row + 1);
        (values.at(simd, row) + across + upright) * self.shares.at(simd, row)
    }
}

/// The scratch memory for one tile.
#[derive(Debug, Default)]
pub(crate) struct Tile {
    /// The top left pixel of the rim.
    corner: [isize; 2],
    likeness: Likeness,
    /// The [`FITS`] of each rival's vector, and then of the pixel's own.
    fits: [[Square; FITS]; RIVALS + 1],
    /// For each of those vectors, the change of green along it.
    residuals: [Square; RIVALS + 1],
    unexplained: Square,
}

impl Tile {
    /// For the [`cues`](Self::cues) of these rows.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, round: Round<'_>, corner: [isize; 2], rows: Range<usize>) {
        self.corner = corner.map(|at| at - RIM as isize);
        let ([left, top], one) = (self.corner, F32s::splat(simd, 1.0));
        let with_rim = |rim: usize| rows.start + RIM - rim..rows.end + RIM + rim;
        for row in with_rim(2) {
            let (y, texels) = (top + row as isize, round.texels);
            let own = texels.first(simd, left, y);
            for (links, [dx, dy]) in self.likeness.links.iter_mut().zip([[1, 0], [0, 1]]) {
                let step = difference(own, texels.first(simd, left + dx, y + dy)) * (1.0 / 30.0);
                links.set(row, one / (step * step + 1.0));
            }
            for (rival, [misfit, _, _, _, others, leaves]) in self.fits.iter_mut().enumerate() {
                let [dx, dy] = if rival < RIVALS { round.offset(rival) } else { [0, 0] };
                let (u, v) = vectors(simd, round.flow, left + dx, y + dy);
                let (to_x, to_y) = (ramp(simd) + left as f32 + u, v + y as f32);
                let seen = texels.second(to_x, to_y);
                misfit.set(row, squash(difference(own, seen), 2.0));
                others.set(row, seen[3]);
                leaves.set(row, outside(to_x, to_y, round.flow.size()));
                self.residuals[rival].set(row, seen[1] - own[1]);
            }
        }
        let likeness = &mut self.likeness;
        for row in with_rim(1) {
            let [left, right, up, down] = likeness.around(simd, row);
            likeness.shares.set(row, one / (left + right + up + down + 1.0));
        }
        for ([misfit, near, wide, unlit, ..], residuals) in self.fits.iter_mut().zip(&self.residuals) {
            for row in with_rim(1) {
                near.set(row, likeness.mean(simd, misfit, row));
                let unexplained = residuals.at(simd, row) - likeness.mean(simd, residuals, row);
                self.unexplained.set(row, squash(unexplained.abs(), 0.25));
            }
            for row in with_rim(0) {
                wide.set(row, likeness.mean(simd, near, row));
                unlit.set(row, likeness.mean(simd, &self.unexplained, row));
            }
        }
    }

    /// Writes the cues of a row of the tile, rim included. Returns each rival's vector less the pixel's own.
    #[inline(always)]
    pub fn cues<S: Simd>(
        &self,
        simd: S,
        round: Round<'_>,
        row: usize,
        out: &mut [Cues<S>; RIVALS],
    ) -> [[F32s<S>; 2]; RIVALS] {
        let (x, y, row) = (self.corner[0], self.corner[1] + (RIM + row) as isize, RIM + row);
        let (own, (u, v)) = (round.texels.first(simd, x, y), vectors(simd, round.flow, x, y));
        let [across, down] = &self.likeness.links;
        let (plainness, reach) = (
            across.at(simd, row) + down.at(simd, row) - 1.0,
            squash(F32s::splat(simd, round.reach as f32), 0.25),
        );
        let (own_fits, mut changes) = (self.packed_fits(simd, RIVALS, row), [[u; 2]; RIVALS]);
        for (rival, change) in changes.iter_mut().enumerate() {
            let [dx, dy] = round.offset(rival);
            let (source, flow): (Texel<S>, _) =
                (round.texels.first(simd, x + dx, y + dy), vectors(simd, round.flow, x + dx, y + dy));
            let beyond = vectors(simd, round.flow, x + 2 * dx, y + 2 * dy);
            let halfway = vectors(simd, round.flow, x + dx / 2, y + dy / 2);
            let (du, dv) = (flow.0 - u, flow.1 - v);
            *change = [du, dv];
            let (unlikeness, distance) = (squash(difference(own, source), 2.0), squash(length(du, dv), 0.1));
            let on_the_way = squash(difference(own, round.texels.first(simd, x + dx / 2, y + dy / 2)), 2.0);
            out[rival][..FITS / 2].copy_from_slice(&self.packed_fits(simd, rival, row));
            out[rival][FITS / 2..FITS].copy_from_slice(&own_fits);
            out[rival][FITS..FITS + 4].copy_from_slice(&[
                pack_cues(unlikeness, distance),
                pack_cues(source[3], on_the_way),
                pack_cues(
                    squash(length(beyond.0 - flow.0, beyond.1 - flow.1), 0.1),
                    squash(length(halfway.0 - u, halfway.1 - v), 0.1),
                ),
                pack_cues(squash_signed(du * dx.signum() as f32 + dv * dy.signum() as f32, 0.2), plainness),
            ]);
            // The opposite rival sees how this one differs in colour and in motion.
            out[rival ^ 1][FITS + 4..]
                .copy_from_slice(&[pack_cues(reach, unlikeness), pack_cues(distance, distance)]);
        }
        changes
    }

    #[inline(always)]
    fn packed_fits<S: Simd>(&self, simd: S, rival: usize, row: usize) -> [i32x16<S>; FITS / 2] {
        let mut packed = [i32x16::splat(simd, 0); FITS / 2];
        for (packed, [low, high]) in packed.iter_mut().zip(self.fits[rival].as_chunks().0) {
            *packed = pack_cues(low.at(simd, row), high.at(simd, row));
        }
        packed
    }
}
