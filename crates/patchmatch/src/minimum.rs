//! The shape of the cost around a match: where its minimum lies, and how well it is defined.

use crate::cost::{OUTSIDE, Patch};
use crate::{Metric, SearchParams};

/// The share of the steepest direction that counts, so that a line is worth a little.
const LINE_SHARE: f32 = 0.05;

/// A match has a quarter of the full weight when one pixel of offset raises its cost by this share of the
/// cost itself, plus [`SearchParams::noise`] for each value of the patch.
const COST_SHARE: f32 = 0.1;

/// The fraction of a pixel to add to `offset`, and the weight of the match. A patch has `values` values.
#[inline(always)]
pub(crate) fn examine(
    patch: &Patch<'_>,
    offset: [i16; 2],
    params: &SearchParams,
    values: usize,
) -> ([f32; 2], f32) {
    let metric = params.metric;
    let ([dx, dy], [left, right, up, down]) = (offset, patch.cross(offset));
    if [left, right, up, down].contains(&OUTSIDE) {
        // The true minimum may lie beyond the rim of the frame.
        return ([0.0; 2], 0.0);
    }
    let ([up_left, up_right, _, centre], [down_left, down_right, ..]) =
        (patch.cross([dx, dy - 1]), patch.cross([dx, dy + 1]));

    // Brought to the square of an absolute cost, which is a quadratic form around the minimum.
    let square =
        |cost: u32| cost as f32 * if metric == Metric::Squared { values as f32 } else { cost as f32 };
    let bend = |before: u32, after: u32| 0.5 * (square(before) + square(after)) - square(centre);
    let (xx, yy) = (bend(left, right), bend(up, down));
    let xy = 0.25 * (bend(up_left, down_right) - bend(up_right, down_left));
    let flattest = 0.5 * (xx + yy) - (1.0 - LINE_SHARE) * (0.25 * (xx - yy).powi(2) + xy * xy).sqrt();
    let floor = square(centre).sqrt();
    let rise = (square(centre) + flattest.max(0.0)).sqrt() - floor;
    let sharpness = rise / (rise + COST_SHARE * floor + params.noise * values as f32);
    ([fraction(left, centre, right, metric), fraction(up, centre, down, metric)], sharpness * sharpness)
}

#[inline(always)]
fn fraction(before: u32, centre: u32, after: u32, metric: Metric) -> f32 {
    let (before, centre, after) = (before as f32, centre as f32, after as f32);
    // Squared costs rise as a parabola around the minimum, absolute ones as a V.
    let steepness = match metric {
        Metric::Squared => before + after - 2.0 * centre,
        Metric::Absolute => before.max(after) - centre,
    };
    if steepness > 0.0 && centre > 0.0 { (0.5 * (before - after) / steepness).clamp(-0.5, 0.5) } else { 0.0 }
}
