//! The shape of the cost around a match: where its minimum lies, and how well it is defined.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::Match;
use pgmflow_core::support::{F32s, LANES, nearest_pixel};

use crate::column::by_side;
use crate::cost::{CORNERS, CROSS, PatchCost};
use crate::row_set::{BAND, rows_in};
use crate::{Metric, SearchParams};

/// The share of the steepest direction that counts, so that a line is worth a little.
const LINE_SHARE: f32 = 0.05;

/// A match has a quarter of the full weight when one pixel of offset raises its cost by this share of the
/// cost itself, plus [`SearchParams::noise`] for each value of the patch.
const COST_SHARE: f32 = 0.1;

/// Moves and weighs up to [`BAND`] matches, but for those outside the frame.
#[inline(always)]
pub(crate) fn settle<S: Simd>(simd: S, cost: &PatchCost<'_>, params: &SearchParams, matches: &mut [Match]) {
    let ((width, height), [mut from, mut offsets]) = (cost.size(), [[[0; BAND]; 2]; 2]);
    let (mut inside, mut measured) = (0, 0);
    for (row, found) in matches.iter().enumerate().take(BAND) {
        let (start, end) =
            (nearest_pixel(found.first(), cost.size()), nearest_pixel(found.second(), cost.size()));
        let ([x, y], [to_x, to_y]) = ([start.0 as i32, start.1 as i32], [end.0 as i32, end.1 as i32]);
        [from[0][row], from[1][row], offsets[0][row], offsets[1][row]] = [x, y, to_x - x, to_y - y];
        inside |= u32::from(found.is_inside(width, height)) << row;
        // At the rim of the frame, the true minimum may lie beyond it.
        measured |= u32::from(cost.contains(to_x - 1, to_y - 1) & cost.contains(to_x + 1, to_y + 1)) << row;
    }
    let (mut centres, [mut sides, mut corners]) = ([0; BAND], [[[0; 4]; BAND]; 2]);
    cost.around(&from, &offsets, inside & measured, CROSS, &mut sides);
    cost.around(&from, &offsets, inside & measured, CORNERS, &mut corners);
    cost.at(&from, &offsets, inside & measured, &mut centres);
    for at in [0, LANES] {
        let [left, right, up, down] = by_side(simd, &sides, at);
        let [up_left, up_right, down_left, down_right] = by_side(simd, &corners, at);
        let centre = SimdBase::from_slice(simd, &centres[at..at + LANES]);
        let mut surroundings = Surroundings::default();
        let costs = [up_left, up, up_right, left, centre, right, down_left, down, down_right];
        for (lanes, cost) in surroundings.0.iter_mut().zip(costs) {
            *lanes = *cost.to_float::<F32s<S>>();
        }
        let [across, down, weights] = surroundings.examine(params, cost.values());
        for lane in rows_in(inside >> at & 0xFFFF) {
            let (row, lane) = (at + lane % LANES, lane % LANES);
            let [x, y] = [from[0][row], from[1][row]];
            let end =
                [(x + offsets[0][row]) as f32 + across[lane], (y + offsets[1][row]) as f32 + down[lane]];
            matches[row] =
                Match::new([x as f32, y as f32], end).with_weight(weights[lane] * matches[row].weight());
        }
    }
}

/// The costs at the 3 x 3 offsets around each of a few matches, row by row. All zero where there is no telling.
#[derive(Default)]
struct Surroundings([[f32; LANES]; 9]);

impl Surroundings {
    /// The fractions of a pixel to add in x and y, and the weights. A patch has `values` values.
    #[inline(always)]
    fn examine(&self, params: &SearchParams, values: usize) -> [[f32; LANES]; 3] {
        let (is_squared, values) = (params.metric == Metric::Squared, values as f32);
        let mut found = [[0.0; LANES]; 3];
        for lane in 0..LANES {
            let mut costs = [0.0; 9];
            costs.iter_mut().zip(&self.0).for_each(|(cost, lanes)| *cost = lanes[lane]);
            let [up_left, up, up_right, left, centre, right, down_left, down, down_right] = costs;
            // Brought to the square of an absolute cost, which is a quadratic form around the minimum.
            let square = |cost: f32| cost * if is_squared { values } else { cost };
            let bend = |before: f32, after: f32| 0.5 * (square(before) + square(after)) - square(centre);
            let (xx, yy) = (bend(left, right), bend(up, down));
            let xy = 0.25 * (bend(up_left, down_right) - bend(up_right, down_left));
            let flattest = 0.5 * (xx + yy) - (1.0 - LINE_SHARE) * (0.25 * (xx - yy).powi(2) + xy * xy).sqrt();
            let floor = square(centre).sqrt();
            let rise = (square(centre) + flattest.max(0.0)).sqrt() - floor;
            let sharpness = rise / (rise + COST_SHARE * floor + params.noise * values);
            found[0][lane] = fraction(left, centre, right, is_squared);
            found[1][lane] = fraction(up, centre, down, is_squared);
            found[2][lane] = sharpness * sharpness;
        }
        found
    }
}

#[inline(always)]
fn fraction(before: f32, centre: f32, after: f32, is_squared: bool) -> f32 {
    // Squared costs rise as a parabola around the minimum, absolute ones as a V.
    let steepness = if is_squared { before + after - 2.0 * centre } else { before.max(after) - centre };
    let fraction = (0.5 * (before - after) / steepness).clamp(-0.5, 0.5);
    if (steepness > 0.0) & (centre > 0.0) { fraction } else { 0.0 }
}
