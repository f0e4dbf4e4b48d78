//! A weighted median of the flow, guided by colour. It straightens motion boundaries, and fills
//! occluded pixels from the visible ones that look like them.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, exp_negative, level, vectorized};
use pgmflow_core::{FlowField, View};

use crate::blurred::{MARGIN, SCALE};
use crate::params::{MAX_RADIUS, MAX_TAPS};
use crate::ring::{Ring, Row, Window};
use crate::tile::{Inputs, Output};
use crate::warp::Sampler;

const DEPTH: usize = 2 * (MAX_RADIUS + 1);

/// Halvings of the range of values in which the median is sought.
const BISECTIONS: usize = 7;

/// A vote fades by `exp(-1)` over this difference in luma, and [`CHROMA`] times as fast in colour.
const COLOR_SCALE: f32 = 24.0;
const CHROMA: f32 = 2.0;

/// A vote also fades by `exp(-1)` over this difference between the frames, and over this convergence of the
/// flow; by both together no further than `exp(-MAX_DOUBT)`.
const RESIDUAL_SCALE: f32 = 0.8;
const SQUEEZE_SCALE: f32 = 0.08;
const MAX_DOUBT: f32 = 4.0;

/// The neighbours that vote: opposite pairs along a spiral, denser towards its centre.
pub(crate) fn spiral(count: usize, radius: usize, turn: usize) -> Vec<[isize; 2]> {
    const GOLDEN_HALF_ANGLE: f64 = 1.199_981_614_864_326_6;
    let (mut taps, pairs) = (vec![[0, 0]], count / 2);
    for index in 0..pairs {
        let distance = 1.0 + (radius as f64 - 1.0) * (index as f64 / (pairs - 1).max(1) as f64).powf(0.8);
        let (sin, cos) = (GOLDEN_HALF_ANGLE * index as f64 + 0.7 * turn as f64).sin_cos();
        let tap = [cos, sin].map(|part| (distance * part).round() as isize);
        taps.extend([tap, tap.map(|part| -part)]);
    }
    taps
}

#[derive(Debug, Default)]
pub(crate) struct MedianTile {
    flow: [Ring<DEPTH>; 2],
    guide: [Ring<DEPTH>; 3],
    /// The negative logarithm of each pixel's weight: high where it is probably occluded.
    doubt: Ring<DEPTH>,
    sampler: Sampler,
    spare: [Row; 3],
}

impl MedianTile {
    pub(crate) fn filter(
        &mut self,
        inputs: &Inputs<'_>,
        flow: &FlowField,
        first: View<'_, u8>,
        taps: &[[isize; 2]],
        window: Window,
        mut output: Output<'_>,
    ) {
        let (level, radius) = (level(inputs.simd), inputs.params.median_radius);
        for step in 0..window.height + radius {
            if step < window.height {
                dispatch!(level, simd => self.load(simd, inputs, flow, first, window, step));
            }
            let Some(y) = step.checked_sub(radius) else { continue };
            if let Some(out) = output.rows.get_mut((window.top + y).wrapping_sub(output.top)) {
                if first.channels() == 1 {
                    dispatch!(level, simd => self.vote::<_, 1>(simd, inputs, taps, window, y));
                } else {
                    dispatch!(level, simd => self.vote::<_, 3>(simd, inputs, taps, window, y));
                }
                let [u, v, _] = self.spare.each_mut().map(|row| &row.pixels()[output.left - window.left..]);
                vectorized(
                    inputs.simd,
                    #[inline(always)]
                    || out.iter_mut().zip(u.iter().zip(v)).for_each(|(out, (&u, &v))| *out = [u, v]),
                );
            }
        }
    }

    #[inline(always)]
    fn load<S: Simd>(
        &mut self,
        simd: S,
        inputs: &Inputs<'_>,
        flow: &FlowField,
        first: View<'_, u8>,
        window: Window,
        y: usize,
    ) {
        let [u, v] = self.flow.each_mut().map(|ring| ring.row_mut(y));
        window.load_flow(simd, flow, y, [&mut *u, &mut *v]);
        let [inside, warped, own] = &mut self.spare;
        self.sampler.aim(simd, window, y, [u, v], flow.size(), inside);
        // Green stands in for luma when the frames are kept in colour.
        let [firsts, seconds] =
            inputs.frames.each_ref().map(|frame| &frame.planes()[frame.planes().len() / 2]);
        self.sampler.linear(simd, window, seconds, warped);
        let stored = &firsts.row(window.top + y + MARGIN)[window.left + MARGIN..][..window.width];
        own.pixels().iter_mut().zip(stored).for_each(|(out, &value)| *out = f32::from(value) * (1.0 / SCALE));
        let (u, v, v_above, doubt) = (
            self.flow[0].row(y),
            self.flow[1].row(y),
            self.flow[1].row(y.saturating_sub(1)),
            self.doubt.row_mut(y),
        );
        for x in window.vectors() {
            let residual = (warped.get(simd, x) - own.get(simd, x)).abs() * inside.get(simd, x);
            let squeeze = (u.beside(simd, x, -1) - u.beside(simd, x, 1)) * 0.5
                + (v_above.get(simd, x) - v.get(simd, x));
            doubt.set(
                x,
                (residual * (1.0 / RESIDUAL_SCALE) + squeeze.max(0.0) * (1.0 / SQUEEZE_SCALE)).min(MAX_DOUBT),
            );
        }
        doubt.repeat_ends(window.width);

        let pixels =
            &first.row(window.top + y)[window.left * first.channels()..][..window.width * first.channels()];
        let [luma, red, blue] = self.guide.each_mut().map(|ring| ring.row_mut(y));
        let (per_level, per_tint) = (1.0 / COLOR_SCALE, CHROMA / COLOR_SCALE);
        if first.channels() == 1 {
            luma.pixels().iter_mut().zip(pixels).for_each(|(out, &grey)| *out = f32::from(grey) * per_level);
        } else {
            for (((luma, red), blue), pixel) in
                luma.pixels().iter_mut().zip(red.pixels()).zip(blue.pixels()).zip(pixels.as_chunks::<3>().0)
            {
                let (r, g, b) = (f32::from(pixel[0]), f32::from(pixel[1]), f32::from(pixel[2]));
                (*luma, *red, *blue) =
                    ((r + g + g + b) * (0.25 * per_level), (r - g) * per_tint, (b - g) * per_tint);
            }
        }
        [luma, red, blue].into_iter().for_each(|row| row.repeat_ends(window.width));
    }

    /// Writes the filtered u and v of row `y` to the first two spare rows.
    #[inline(always)]
    fn vote<S: Simd, const CHANNELS: usize>(
        &mut self,
        simd: S,
        inputs: &Inputs<'_>,
        taps: &[[isize; 2]],
        window: Window,
        y: usize,
    ) {
        let zero = F32s::splat(simd, 0.0);
        let mut votes = [[zero; 3]; MAX_TAPS + 1];
        let line = |dy: isize| y.saturating_add_signed(dy).min(window.height - 1);
        for x in window.vectors() {
            let own = [self.flow[0].row(y).get(simd, x), self.flow[1].row(y).get(simd, x)];
            let slope = inputs.slopes.map_or(
                [0.0; 4],
                #[inline(always)]
                |slopes| slopes.at(window.left + x + LANES / 2, window.top + y),
            );
            // A neighbour's flow, carried along the local slope to this pixel.
            macro_rules! carried {
                ($dx:expr, $dy:expr, $axis:expr) => {
                    self.flow[$axis].row(line($dy)).beside(simd, x, $dx)
                        - (slope[$axis] * $dx as f32 + slope[2 + $axis] * $dy as f32)
                };
            }
            let (reach, mut spread) = (inputs.params.median_radius.div_ceil(2) as isize, zero);
            for [dx, dy] in [[-reach, -reach], [reach, -reach], [-reach, reach], [reach, reach]] {
                spread =
                    spread.max((carried!(dx, dy, 0) - own[0]).abs() + (carried!(dx, dy, 1) - own[1]).abs());
            }
            if spread.simd_lt(inputs.params.median_threshold).all_true() {
                self.spare[0].set(x, own[0]);
                self.spare[1].set(x, own[1]);
                continue;
            }
            let (mut total, mut low, mut high) = (zero, own, own);
            for (vote, &[dx, dy]) in votes.iter_mut().zip(taps) {
                let mut distance = self.doubt.row(line(dy)).beside(simd, x, dx);
                for guide in &self.guide[..CHANNELS] {
                    distance += (guide.row(line(dy)).beside(simd, x, dx) - guide.row(y).get(simd, x)).abs();
                }
                *vote = [carried!(dx, dy, 0), carried!(dx, dy, 1), exp_negative(distance)];
                total += vote[2];
                for axis in 0..2 {
                    (low[axis], high[axis]) = (low[axis].min(vote[axis]), high[axis].max(vote[axis]));
                }
            }
            let (votes, half) = (&votes[..taps.len()], total * 0.5);
            for _ in 0..BISECTIONS {
                let middle = [(low[0] + high[0]) * 0.5, (low[1] + high[1]) * 0.5];
                let mut below = [zero; 2];
                for vote in votes {
                    for axis in 0..2 {
                        below[axis] += vote[axis].simd_le(middle[axis]).select(vote[2], zero);
                    }
                }
                for axis in 0..2 {
                    let lower = below[axis].simd_ge(half);
                    (low[axis], high[axis]) =
                        (lower.select(low[axis], middle[axis]), lower.select(middle[axis], high[axis]));
                }
            }
            // The mean of the votes that are left, so that a vast range costs no precision.
            for axis in 0..2 {
                let (mut sum, mut weight) = (zero, zero);
                for vote in votes {
                    let share = (vote[axis].simd_ge(low[axis]) & vote[axis].simd_le(high[axis]))
                        .select(vote[2], zero);
                    (sum, weight) = (sum + share * (vote[axis] - low[axis]), weight + share);
                }
                self.spare[axis].set(x, low[axis] + sum / (weight + 1e-30));
            }
        }
    }
}
