//! All that is measured of a pair and its flow, and the cues that the networks get from it.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, ramp};
use pgmflow_core::{FlowField, Match, View};

use crate::anchors::{Anchors, channel as anchor};
use crate::arrivals::{Arrivals, channel as landing};
use crate::cells::channel::*;
use crate::cells::{CELL, Cells};
use crate::curves::{as_cue, length, squash, squash_signed};
use crate::fetch::outside;
use crate::grid::{Grid, Row, RowKernel, RowMut};

pub const CUES: usize = 36;
/// The first cues do not depend on the flow.
pub(crate) const PICTURE_CUES: usize = 10;

#[derive(Debug, Default)]
pub struct Survey {
    pub(crate) cells: Cells,
    pub(crate) arrivals: Arrivals,
    pub(crate) anchors: Anchors,
    landings: Grid,
}

impl Survey {
    /// The flow must be finite.
    pub fn measure(
        &mut self,
        frames: [View<'_, u8>; 2],
        flow: &FlowField,
        matches: &[Match],
        simd: pgmflow_core::Simd,
    ) {
        self.cells.measure(frames, flow, simd);
        rayon::join(
            || self.arrivals.measure(&self.cells.grid, &mut self.landings, simd),
            || self.anchors.gather(matches, flow.size()),
        );
    }

    pub fn size(&self) -> (usize, usize) {
        self.cells.grid.size()
    }
}

/// A damped step of Lucas and Kanade's, up to a pixel.
#[inline(always)]
fn descent<S: Simd>(simd: S, row: Row<'_>, x: usize) -> [F32s<S>; 2] {
    let (xx, xy, yy) = (row.at(simd, XX, x), row.at(simd, XY, x), row.at(simd, YY, x));
    let damping = (xx + yy) * 0.05 + 0.5;
    let (xx, yy, xr, yr) = (xx + damping, yy + damping, row.at(simd, XR, x), row.at(simd, YR, x));
    let determinant = xx * yy - xy * xy;
    [
        ((xy * yr - yy * xr) / determinant).max(-1.0).min(1.0),
        ((xy * xr - xx * yr) / determinant).max(-1.0).min(1.0),
    ]
}

/// As much of the [`descent`] as the cell may take: none if its gradients in the two frames are weak and unrelated.
/// Noise fits best between pixels, so on a blank wall each mend would move the flow further from rest.
#[inline(always)]
pub(crate) fn step<S: Simd>(simd: S, row: Row<'_>, x: usize) -> [F32s<S>; 2] {
    let energy = row.at(simd, XX, x) + row.at(simd, YY, x) + row.at(simd, WARPED_ENERGY, x);
    let likeness = (energy - row.at(simd, RESIDUAL_ENERGY, x)) / (energy + 0.01);
    let (share, [u, v]) = ((likeness * 1.5 + energy * 0.005).max(0.0).min(1.0), descent(simd, row, x));
    [u * share, v * share]
}

/// No cue depends on the place or on the direction of the motion, so that rendered scenes teach what holds for real ones.
impl RowKernel for Survey {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let grid = &self.cells.grid;
        let rows = [grid.row(y.saturating_sub(1)), grid.row(y), grid.row(y + 1)];
        for x in out.vectors() {
            let mut channel = 0;
            let (picture, fit) = (picture_cues(simd, rows, x), fit_cues(simd, rows[1], x));
            for cues in [&picture[..], &fit, &motion_cues(simd, rows, x), &self.partner_cues(simd, x, y)] {
                for cue in cues {
                    out.set(channel, x, as_cue(*cue));
                    channel += 1;
                }
            }
        }
        out.clear_margins();
    }
}

/// A channel's change to the right and downwards.
#[inline(always)]
fn steps<S: Simd>(simd: S, [_, row, below]: [Row<'_>; 3], channel: usize, x: usize) -> [F32s<S>; 2] {
    let here = row.at(simd, channel, x);
    [row.right(simd, channel, x) - here, below.at(simd, channel, x) - here]
}

#[inline(always)]
fn picture_cues<S: Simd>(simd: S, rows: [Row<'_>; 3], x: usize) -> [F32s<S>; PICTURE_CUES] {
    let (row, colour) = (rows[1], COLOURS[0]);
    let (xx, xy, yy) = (row.at(simd, XX, x), row.at(simd, XY, x), row.at(simd, YY, x));
    let (red, green, blue) =
        (steps(simd, rows, colour, x), steps(simd, rows, colour + 1, x), steps(simd, rows, colour + 2, x));
    [
        row.at(simd, colour + 1, x) * (1.0 / 64.0) - 1.5,
        squash(xx.sqrt(), 0.25),
        squash(yy.sqrt(), 0.25),
        squash(((xx * yy - xy * xy).max(0.0) / (xx + yy + 0.01)).sqrt(), 0.15),
        squash(row.at(simd, STEP_X, x), 1.0),
        squash(row.at(simd, STEP_Y, x), 1.0),
        squash_signed(green[0], 1.0),
        squash_signed(green[1], 1.0),
        squash((red[0] - green[0]).abs() + (blue[0] - green[0]).abs(), 0.5),
        squash((red[1] - green[1]).abs() + (blue[1] - green[1]).abs(), 0.5),
    ]
}

#[inline(always)]
fn fit_cues<S: Simd>(simd: S, row: Row<'_>, x: usize) -> [F32s<S>; 9] {
    let (warped, residual) = (row.at(simd, WARPED_ENERGY, x), row.at(simd, RESIDUAL_ENERGY, x));
    let [u, v] = descent(simd, row, x);
    [
        squash(row.at(simd, MISFIT, x), 0.25),
        squash(row.at(simd, STILL_MISFIT, x), 0.25),
        squash_signed(row.at(simd, RESIDUAL, x), 0.5),
        squash(warped.sqrt(), 0.25),
        squash(residual.sqrt(), 0.25),
        (residual / (row.at(simd, XX, x) + row.at(simd, YY, x) + warped + 0.2)).sqrt() * 3.0 - 1.5,
        squash_signed(u, 0.02),
        squash_signed(v, 0.02),
        squash(length(u, v), 0.02),
    ]
}

#[inline(always)]
fn motion_cues<S: Simd>(simd: S, rows @ [above, row, _]: [Row<'_>; 3], x: usize) -> [F32s<S>; 9] {
    let (u, v, du, dv) =
        (row.at(simd, U, x), row.at(simd, V, x), steps(simd, rows, U, x), steps(simd, rows, V, x));
    let bend_x = length(du[0] + row.left(simd, U, x) - u, dv[0] + row.left(simd, V, x) - v);
    let bend_y = length(du[1] + above.at(simd, U, x) - u, dv[1] + above.at(simd, V, x) - v);
    [
        squash(length(u, v), 0.5),
        squash(row.at(simd, UNEVENNESS, x), 0.02),
        squash(bend_x + bend_y, 0.05),
        squash(length(du[0], dv[0]), 0.05),
        squash(length(du[1], dv[1]), 0.05),
        squash_signed(du[0], 0.1),
        squash_signed(dv[0], 0.1),
        squash_signed(du[1], 0.1),
        squash_signed(dv[1], 0.1),
    ]
}

impl Survey {
    #[inline(always)]
    fn partner_cues<S: Simd>(&self, simd: S, x: usize, y: usize) -> [F32s<S>; 8] {
        let (row, landings, anchors) =
            (self.cells.grid.row(y), self.landings.row(y), self.anchors.grid.row(y));
        let (u, v) = (row.at(simd, U, x), row.at(simd, V, x));
        let (to_x, to_y) = (ramp(simd) + x as f32 + u / CELL as f32, v / CELL as f32 + y as f32);
        let (fit, present) = (landings.at(simd, landing::FIT, x), anchors.at(simd, anchor::PRESENT, x));
        let miss = length(anchors.at(simd, anchor::U, x) - u, anchors.at(simd, anchor::V, x) - v);
        [
            outside(to_x, to_y, self.size()),
            (landings.at(simd, landing::CROWD, x).min(2.5) - 1.0) * 2.0,
            (landings.at(simd, landing::FITTING, x) - fit) * 3.0,
            fit * 3.0 - 1.5,
            squash(landings.at(simd, landing::HUE_MISFIT, x), 0.5),
            present,
            anchors.at(simd, anchor::WEIGHT, x).sqrt() * 2.0,
            squash(miss, 0.1) * present,
        ]
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use pgmflow_core::Plane;
    use pgmflow_core::support::{level, random_bits};

    use super::*;

    /// The sizes of the steps from rest over those of the descents.
    fn share_taken(shade: impl Fn(usize, usize, usize) -> u8) -> f32 {
        let frames = [0, 1].map(|frame| Plane::from_fn(64, 64, |x, y| shade(frame, x, y)));
        let (mut survey, simd) = (Survey::default(), pgmflow_core::Simd::detect());
        survey.measure(frames.each_ref().map(Plane::view), &FlowField::new(64, 64), &[], simd);
        let (mut taken, mut whole) = (0.0, 0.0);
        for row in (0..16).map(|y| survey.cells.grid.row(y)) {
            dispatch!(level(simd), simd => {
                taken += step(simd, row, 0)[0].abs().iter().sum::<f32>();
                whole += descent(simd, row, 0)[0].abs().iter().sum::<f32>();
            });
        }
        taken / whole
    }

    #[test]
    fn a_faint_texture_is_followed_and_noise_is_not() {
        let noise =
            share_taken(|frame, x, y| 120 + (random_bits(frame as u64, x as u64, y as u64) % 7) as u8);
        let waves =
            share_taken(|frame, x, _| (120.0 + 6.0 * ((x as f32 - 0.4 * frame as f32) * 0.6).sin()) as u8);
        assert!(noise < 0.3 && waves > 0.95, "{noise}, {waves}");
    }
}
