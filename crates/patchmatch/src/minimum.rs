//! The shape of the cost around a match: where its minimum lies, and how well it is defined.

use pgmflow_core::support::LANES;

use crate::cost::{OUTSIDE, Patch};
use crate::{Metric, SearchParams};

/// The share of the steepest direction that counts, so that a line is worth a little.
const LINE_SHARE: f32 = 0.05;

/// A match has a quarter of the full weight when one pixel of offset raises its cost by this share of the
/// cost itself, plus [`SearchParams::noise`] for each value of the patch.
const COST_SHARE: f32 = 0.1;

/// The costs at the 3 x 3 offsets around each of a few matches, row by row. All zero where there is no telling.
#[derive(Default)]
pub(crate) struct Surroundings([[f32; LANES]; 9]);

impl Surroundings {
    #[inline(always)]
    pub(crate) fn measure(&mut self, lane: usize, patch: &Patch<'_>, [dx, dy]: [i16; 2]) {
        let [left, right, up, down] = patch.cross([dx, dy]);
        // At the rim of the frame, the true minimum may lie beyond it.
        if ![left, right, up, down].contains(&OUTSIDE) {
            let ([up_left, up_right, _, centre], [down_left, down_right, ..]) =
                (patch.cross([dx, dy - 1]), patch.cross([dx, dy + 1]));
            let costs = [up_left, up, up_right, left, centre, right, down_left, down, down_right];
            self.0.iter_mut().zip(costs).for_each(|(lanes, cost)| lanes[lane] = cost as f32);
        }
    }

    /// The fractions of a pixel to add in x and y, and the weights. A patch has `values` values.
    #[inline(always)]
    pub(crate) fn examine(&self, params: &SearchParams, values: usize) -> [[f32; LANES]; 3] {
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
