//! What the flow in both directions says about each pixel.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, LANES, nearest_pixel, ramp};
use pgmflow_core::{FlowField, Plane};

use crate::cells::CELL;
use crate::curves::{as_cue, length, squash};
use crate::fetch::{outside, vectors};
use crate::grid::{Grid, RowKernel, RowMut};
use crate::survey::{CUES, Survey};
use crate::warp::Luma;

/// How far the flow back misses the pixel; how the frames differ along the flow, and along the flow back from where
/// it lands; how many pixels land there; how many come back here.
const SIGNS: usize = 5;

/// Each sign and its mean over 3 x 3 pixels; the steps of the flow and of the picture; the way out of the frame.
pub(crate) const PIXEL_CUES: usize = 2 * SIGNS + 3;

/// The survey's, and the mean of each sign.
pub(crate) const CELL_CUES: usize = CUES + SIGNS;

#[derive(Debug, Default)]
pub(crate) struct Signs {
    grid: Grid,
    /// How many pixels each flow brings to each place, with a margin of one pixel.
    crowds: [Plane<f32>; 2],
}

impl Signs {
    pub fn measure(&mut self, lumas: &[Luma; 2], flows: [&FlowField; 2], simd: pgmflow_core::Simd) {
        let [ahead, back] = &mut self.crowds;
        rayon::join(|| count(flows[0], ahead), || count(flows[1], back));
        self.grid.reshape(flows[0].size(), SIGNS);
        self.grid.fill(simd, &Measure { lumas, flows, crowds: &self.crowds });
    }
}

fn count(flow: &FlowField, crowd: &mut Plane<f32>) {
    let (width, height) = flow.size();
    crowd.reshape(width + 2, height + 2, 1);
    let (counts, stride) = (crowd.as_mut_slice(), width + 2);
    counts.fill(0.0);
    for y in 0..height {
        for (x, [u, v]) in flow.row(y).iter().enumerate() {
            let (x, y) = ((x + 1) as f32 + u, (y + 1) as f32 + v);
            if (0.0..(width + 1) as f32).contains(&x) && (0.0..(height + 1) as f32).contains(&y) {
                let (left, top) = (x as u32, y as u32);
                let (along, down, at) =
                    (x - left as f32, y - top as f32, top as usize * stride + left as usize);
                for (at, share) in [(at, 1.0 - down), (at + stride, down)] {
                    counts[at] += share * (1.0 - along);
                    counts[at + 1] += share * along;
                }
            }
        }
    }
}

struct Measure<'a> {
    lumas: &'a [Luma; 2],
    flows: [&'a FlowField; 2],
    crowds: &'a [Plane<f32>; 2],
}

impl RowKernel for Measure<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let ([first, second], [forward, backward]) = (self.lumas, self.flows);
        out.line(1).iter_mut().zip(first.row(y)).for_each(|(out, &value)| *out = value.into());
        out.line(4).copy_from_slice(&self.crowds[1].row(y + 1)[1..=forward.width()]);
        for x in out.vectors() {
            let (u, v) = vectors(simd, forward, x as isize, y as isize);
            let (to_x, to_y) = (ramp(simd) + x as f32 + u, v + y as f32);
            let [mut back_u, mut back_v, mut crowd] = [F32s::splat(simd, 0.0); 3];
            for lane in 0..LANES {
                let (x, y) = nearest_pixel([to_x[lane], to_y[lane]], forward.size());
                ([back_u[lane], back_v[lane]], crowd[lane]) =
                    (backward.at(x, y), self.crowds[0].row(y + 1)[x + 1]);
            }
            let (seen, row) = (second.sample(to_x, to_y), out.read());
            let signs = [
                squash(length(u + back_u, v + back_v), 0.15),
                squash((seen - row.at(simd, 1, x)).abs(), 0.5),
                squash((seen - first.sample(to_x + back_u, to_y + back_v)).abs(), 0.5),
                (crowd.min(2.5) - 1.0) * 2.0,
                (row.at(simd, 4, x).min(2.0) - 1.0) * 2.0,
            ];
            for (channel, &sign) in signs.iter().enumerate() {
                out.set(channel, x, sign);
            }
        }
        out.repeat_ends();
    }
}

/// Fills rows of [`CELL_CUES`].
pub(crate) struct CellCues<'a> {
    pub survey: &'a Survey,
    pub signs: &'a Signs,
}

impl RowKernel for CellCues<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        for sign in 0..SIGNS {
            let sums = out.line(CUES + sign);
            sums.fill(0.0);
            for y in CELL * y..CELL * (y + 1) {
                let (cells, rest) = self.signs.grid.row(y).line(sign).as_chunks::<CELL>();
                sums.iter_mut().zip(cells).for_each(|(sum, [a, b, c, d])| *sum += a + b + c + d);
                if let Some(last) = rest.last() {
                    sums[cells.len()] += last * CELL as f32;
                }
            }
            for x in out.vectors() {
                let mean = out.read().at(simd, CUES + sign, x) / (CELL * CELL) as f32;
                out.set(CUES + sign, x, as_cue(mean));
            }
        }
        self.survey.fill(simd, y, out);
    }
}

/// Fills rows of [`PIXEL_CUES`].
pub(crate) struct PixelCues<'a> {
    pub signs: &'a Signs,
    pub first: &'a Luma,
    pub flow: &'a FlowField,
}

impl RowKernel for PixelCues<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let (grid, flow, above) = (&self.signs.grid, self.flow, y.saturating_sub(1));
        let (luma, below) = (self.first.row(y), self.first.row(y + 1));
        for ((out, pair), below) in out.line(2 * SIGNS).iter_mut().zip(luma.windows(2)).zip(below) {
            *out = f32::from(pair[0].abs_diff(pair[1])) + f32::from(pair[0].abs_diff(*below));
        }
        for x in out.vectors() {
            for sign in 0..SIGNS {
                let mut sum = F32s::splat(simd, 0.0);
                for row in [grid.row(above), grid.row(y), grid.row(y + 1)] {
                    sum += row.left(simd, sign, x) + row.at(simd, sign, x) + row.right(simd, sign, x);
                }
                out.set(sign, x, as_cue(grid.row(y).at(simd, sign, x)));
                out.set(SIGNS + sign, x, as_cue(sum / 9.0));
            }
            let ((u, v), mut step) = (vectors(simd, flow, x as isize, y as isize), F32s::splat(simd, 0.0));
            for (dx, dy) in [(0, -1), (0, 1), (-1, 0), (1, 0)] {
                let (other_u, other_v) = vectors(simd, flow, x as isize + dx, y as isize + dy);
                step += (other_u - u).abs() + (other_v - v).abs();
            }
            let leaves = outside(ramp(simd) + x as f32 + u, v + y as f32, flow.size());
            let texture = squash(out.read().at(simd, 2 * SIGNS, x), 1.0);
            for (index, cue) in [texture, squash(step, 0.1), leaves].into_iter().enumerate() {
                out.set(2 * SIGNS + index, x, as_cue(cue));
            }
        }
    }
}
