//! The cues by which a pixel chooses between its own vector and those of four pixels around it.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::FlowField;
use pgmflow_core::support::{F32s, LANES, ramp};

use crate::curves::{as_cue, length, squash, squash_signed};
use crate::fetch::{outside, vectors};
use crate::grid::{Grid, RowMut};
use crate::texels::{Texel, Texels, difference};

/// A tile is worked on with a rim, over which misfits are averaged.
pub(crate) const RIM: usize = 2;
pub(crate) const TILE: usize = LANES - 2 * RIM;

pub(crate) const RIVALS: usize = 4;

/// For each vector that a pixel may take: its misfit alone, over the nearest like pixels and over a wider ring; the
/// misfit that a change of light does not explain; the best fit of others where it lands; whether that is outside.
const FITS: usize = 6;
pub(crate) const RIVAL_CUES: usize = 2 * FITS + 11;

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

    /// Whether the flow bends by more than `threshold` anywhere in the tile.
    #[inline(always)]
    pub fn has_boundary<S: Simd>(&self, simd: S, [left, top]: [isize; 2], threshold: f32) -> bool {
        let mut bend = F32s::splat(simd, 0.0);
        for y in [top + 1, top + 4, top + 7, top + 10] {
            let (x, reach) = (left - RIM as isize, self.reach);
            let (u, v) = vectors(simd, self.flow, x, y);
            for [dx, dy] in [[reach, 0], [0, reach]] {
                let (before, after) =
                    (vectors(simd, self.flow, x - dx, y - dy), vectors(simd, self.flow, x + dx, y + dy));
                bend = bend.max((before.0 + after.0 - u - u).abs() + (before.1 + after.1 - v - v).abs());
            }
        }
        (RIM..RIM + TILE).any(|lane| bend[lane] > threshold)
    }
}

/// The scratch memory for one tile.
#[derive(Debug, Default)]
pub(crate) struct Tile {
    /// The top left pixel of the rim.
    corner: [isize; 2],
    /// How alike each pixel is to the one to its right and to the one below.
    likeness: Grid,
    /// The [`FITS`] of each rival's vector, and then of the pixel's own.
    fits: [Grid; RIVALS + 1],
    residuals: Grid,
}

impl Tile {
    pub fn prepare(&mut self) {
        self.likeness.reshape((LANES, LANES), 2);
        self.residuals.reshape((LANES, LANES), 2);
        self.fits.iter_mut().for_each(|fits| fits.reshape((LANES, LANES), FITS));
    }

    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, round: Round<'_>, corner: [isize; 2]) {
        self.corner = corner.map(|at| at - RIM as isize);
        let [left, top] = self.corner;
        for row in 0..LANES {
            let (y, texels) = (top + row as isize, round.texels);
            let own = texels.first(simd, left, y);
            for (axis, [dx, dy]) in [[1, 0], [0, 1]].into_iter().enumerate() {
                let step = difference(own, texels.first(simd, left + dx, y + dy)) * (1.0 / 30.0);
                self.likeness.row_mut(row).set(axis, 0, F32s::splat(simd, 1.0) / (step * step + 1.0));
            }
        }
        for rival in 0..=RIVALS {
            self.measure_fits(simd, round, rival);
        }
    }

    #[inline(always)]
    fn measure_fits<S: Simd>(&mut self, simd: S, round: Round<'_>, rival: usize) {
        let ([left, top], [dx, dy]) =
            (self.corner, if rival < RIVALS { round.offset(rival) } else { [0, 0] });
        let Self { likeness, residuals, .. } = self;
        let fits = &mut self.fits[rival];
        for row in 0..LANES {
            let y = top + row as isize;
            let (u, v) = vectors(simd, round.flow, left + dx, y + dy);
            let (to_x, to_y) = (ramp(simd) + left as f32 + u, v + y as f32);
            let (own, seen) = (round.texels.first(simd, left, y), round.texels.second(to_x, to_y));
            let mut out = fits.row_mut(row);
            out.set(0, 0, squash(difference(own, seen), 2.0));
            out.set(4, 0, seen[3]);
            out.set(5, 0, outside(to_x, to_y, round.flow.size()));
            residuals.row_mut(row).set(0, 0, seen[1] - own[1]);
        }
        for row in 1..LANES - 1 {
            let near = mean_of_like(simd, likeness, fits, 0, row);
            fits.row_mut(row).set(1, 0, near);
            let unexplained =
                residuals.row(row).at(simd, 0, 0) - mean_of_like(simd, likeness, residuals, 0, row);
            residuals.row_mut(row).set(1, 0, squash(unexplained.abs(), 0.25));
        }
        for row in RIM..RIM + TILE {
            let wide = mean_of_like(simd, likeness, fits, 1, row);
            fits.row_mut(row).set(2, 0, wide);
            fits.row_mut(row).set(3, 0, mean_of_like(simd, likeness, residuals, 1, row));
        }
    }

    /// Writes the cues of a row of the tile, rim included, for one rival after the other. Returns each rival's
    /// vector less the pixel's own.
    #[inline(always)]
    pub fn cues<S: Simd>(
        &self,
        simd: S,
        round: Round<'_>,
        row: usize,
        out: &mut RowMut<'_>,
    ) -> [[F32s<S>; 2]; RIVALS] {
        let (x, y, row) = (self.corner[0], self.corner[1] + (RIM + row) as isize, RIM + row);
        let (own, (u, v)) = (round.texels.first(simd, x, y), vectors(simd, round.flow, x, y));
        let (mut changes, likeness) = ([[u; 2]; RIVALS], self.likeness.row(row));
        for (rival, change) in changes.iter_mut().enumerate() {
            let ([dx, dy], at) = (round.offset(rival), rival * LANES);
            let (source, flow): (Texel<S>, _) =
                (round.texels.first(simd, x + dx, y + dy), vectors(simd, round.flow, x + dx, y + dy));
            let beyond = vectors(simd, round.flow, x + 2 * dx, y + 2 * dy);
            let halfway = vectors(simd, round.flow, x + dx / 2, y + dy / 2);
            let (du, dv) = (flow.0 - u, flow.1 - v);
            *change = [du, dv];
            for fit in 0..FITS {
                out.set(fit, at, as_cue(self.fits[rival].row(row).at(simd, fit, 0)));
                out.set(FITS + fit, at, as_cue(self.fits[RIVALS].row(row).at(simd, fit, 0)));
            }
            let cues = [
                squash(difference(own, source), 2.0),
                squash(length(du, dv), 0.1),
                source[3],
                squash(difference(own, round.texels.first(simd, x + dx / 2, y + dy / 2)), 2.0),
                squash(length(beyond.0 - flow.0, beyond.1 - flow.1), 0.1),
                squash(length(halfway.0 - u, halfway.1 - v), 0.1),
                squash_signed(du * dx.signum() as f32 + dv * dy.signum() as f32, 0.2),
                likeness.at(simd, 0, 0) + likeness.at(simd, 1, 0) - 1.0,
                squash(F32s::splat(simd, round.reach as f32), 0.25),
            ];
            for (index, &cue) in cues.iter().enumerate() {
                out.set(2 * FITS + index, at, as_cue(cue));
            }
            // The opposite rival sees how this one differs in colour and in motion.
            out.set(RIVAL_CUES - 2, (rival ^ 1) * LANES, as_cue(cues[0]));
            out.set(RIVAL_CUES - 1, (rival ^ 1) * LANES, as_cue(cues[1]));
        }
        changes
    }
}

/// Over a pixel and its four neighbours, each as it is like the pixel.
#[inline(always)]
fn mean_of_like<S: Simd>(simd: S, likeness: &Grid, values: &Grid, channel: usize, y: usize) -> F32s<S> {
    let (row, links) = (values.row(y), likeness.row(y));
    let (left, right) = (links.left(simd, 0, 0), links.at(simd, 0, 0));
    let (up, down) = (likeness.row(y - 1).at(simd, 1, 0), links.at(simd, 1, 0));
    let across = left * row.left(simd, channel, 0) + right * row.right(simd, channel, 0);
    let upright = up * values.row(y - 1).at(simd, channel, 0) + down * values.row(y + 1).at(simd, channel, 0);
    (row.at(simd, channel, 0) + across + upright) / (left + right + up + down + 1.0)
}
