//! What the frames and the flow come to in each cell of 4 x 4 pixels.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, Pool, level, load, ramp, store};
use pgmflow_core::{FlowField, View};
use rayon::prelude::*;

use crate::grid::{Grid, Row, RowMut};
use crate::warp::Luma;

pub const CELL: usize = 4;

/// The channels. All but the last two kinds are means over the cell.
pub(crate) mod channel {
    pub const U: usize = 0;
    pub const V: usize = 1;
    /// The size of the flow's steps from pixel to pixel.
    pub const UNEVENNESS: usize = 2;
    /// The warped second frame less the first; its size; that size with no motion.
    pub const RESIDUAL: usize = 3;
    pub const MISFIT: usize = 4;
    pub const STILL_MISFIT: usize = 5;
    /// Products of the first frame's gradient with itself and with the residual.
    pub const XX: usize = 6;
    pub const XY: usize = 7;
    pub const YY: usize = 8;
    pub const XR: usize = 9;
    pub const YR: usize = 10;
    /// The squared gradients of the warped frame and of the residual.
    pub const WARPED_ENERGY: usize = 11;
    pub const RESIDUAL_ENERGY: usize = 12;
    /// The largest steps of the first frame.
    pub const STEP_X: usize = 13;
    pub const STEP_Y: usize = 14;
    /// Three channels for each frame: its mean colour.
    pub const COLOURS: [usize; 2] = [15, 18];
    pub const COUNT: usize = 21;
}
use channel::*;

/// The channels of a band's pixels, after `U` and `V`.
const FIRST: usize = 2;
const SECOND: usize = 3;
const WARPED: usize = 4;

/// Rows of cells in one piece of work.
const BAND: usize = 6;

#[derive(Debug, Default)]
struct Scratch {
    pixels: Grid,
    columns: Vec<f32>,
    colours: Vec<u16>,
}

#[derive(Debug, Default)]
pub(crate) struct Cells {
    pub grid: Grid,
    pub lumas: [Luma; 2],
    scratch: Pool<Scratch>,
}

impl Cells {
    pub fn measure(&mut self, frames: [View<'_, u8>; 2], flow: &FlowField, simd: pgmflow_core::Simd) {
        let (width, height) = flow.size();
        self.lumas.iter_mut().zip(frames).for_each(|(luma, frame)| luma.load(frame, simd));
        self.grid.reshape((width.div_ceil(CELL), height.div_ceil(CELL)), COUNT);
        let padded = width.next_multiple_of(CELL * LANES);
        self.scratch.provide(|scratch| {
            scratch.pixels.reshape((width, BAND * CELL + 2), WARPED + 1);
            scratch.columns.resize(COLOURS[0] * padded, 0.0);
            scratch.colours.resize(3 * padded, 0);
        });
        self.grid.bands(BAND).for_each(|(top, rows)| {
            self.scratch.with(|Scratch { pixels, columns, colours }| {
                // A thread that waits for others may have started a further band.
                pixels.reshape((width, BAND * CELL + 2), WARPED + 1);
                columns.resize(COLOURS[0] * padded, 0.0);
                dispatch!(level(simd), simd => {
                    for index in 0..BAND * CELL + 2 {
                        let y = (top * CELL + index).saturating_sub(1).min(height - 1);
                        load_pixels(simd, &self.lumas, flow, y, pixels.row_mut(index));
                    }
                    for (index, mut out) in rows.enumerate() {
                        sum_columns(simd, pixels, index * CELL, columns);
                        join_columns(simd, columns, width, &mut out);
                        for (frame, channel) in frames.into_iter().zip(COLOURS) {
                            mean_colours(frame, top + index, colours, &mut out, channel);
                        }
                        out.repeat_ends();
                    }
                });
            });
        });
    }
}

#[inline(always)]
fn load_pixels<S: Simd>(simd: S, lumas: &[Luma; 2], flow: &FlowField, y: usize, mut out: RowMut<'_>) {
    for axis in [U, V] {
        out.line(axis).iter_mut().zip(flow.row(y)).for_each(|(out, vector)| *out = vector[axis]);
    }
    for (luma, channel) in lumas.iter().zip([FIRST, SECOND]) {
        out.line(channel).iter_mut().zip(luma.row(y)).for_each(|(out, &value)| *out = value.into());
    }
    out.repeat_ends();
    for x in out.vectors() {
        let (u, v) = (out.read().at(simd, U, x), out.read().at(simd, V, x));
        out.set(WARPED, x, lumas[1].sample(ramp(simd) + x as f32 + u, v + y as f32));
    }
    out.repeat_ends();
}

#[inline(always)]
fn gradient<S: Simd>(simd: S, [above, row, below]: [Row<'_>; 3], channel: usize, x: usize) -> [F32s<S>; 2] {
    [
        (row.right(simd, channel, x) - row.left(simd, channel, x)) * 0.5,
        (below.at(simd, channel, x) - above.at(simd, channel, x)) * 0.5,
    ]
}

/// Sums each channel down the four rows after `above`.
#[inline(always)]
fn sum_columns<S: Simd>(simd: S, pixels: &Grid, above: usize, columns: &mut [f32]) {
    let stride = columns.len() / COLOURS[0];
    for x in (0..pixels.size().0).step_by(LANES) {
        let mut sums = [F32s::splat(simd, 0.0); COLOURS[0]];
        for y in above..above + CELL {
            let rows @ [_, row, below] = [pixels.row(y), pixels.row(y + 1), pixels.row(y + 2)];
            for axis in [U, V] {
                let [along, down] = gradient(simd, rows, axis, x);
                sums[axis] += row.at(simd, axis, x);
                sums[UNEVENNESS] += along.abs() + down.abs();
            }
            let first = row.at(simd, FIRST, x);
            let residual = row.at(simd, WARPED, x) - first;
            let ([dx, dy], [wx, wy]) = (gradient(simd, rows, FIRST, x), gradient(simd, rows, WARPED, x));
            sums[RESIDUAL] += residual;
            sums[MISFIT] += residual.abs();
            sums[STILL_MISFIT] += (row.at(simd, SECOND, x) - first).abs();
            sums[XX] += dx * dx;
            sums[XY] += dx * dy;
            sums[YY] += dy * dy;
            sums[XR] += (dx + wx) * residual * 0.5;
            sums[YR] += (dy + wy) * residual * 0.5;
            sums[WARPED_ENERGY] += wx * wx + wy * wy;
            sums[RESIDUAL_ENERGY] += (wx - dx) * (wx - dx) + (wy - dy) * (wy - dy);
            sums[STEP_X] = sums[STEP_X].max((row.right(simd, FIRST, x) - first).abs());
            sums[STEP_Y] = sums[STEP_Y].max((below.at(simd, FIRST, x) - first).abs());
        }
        for (channel, &sum) in sums.iter().enumerate() {
            store(sum, columns, channel * stride + x);
        }
    }
}

#[inline(always)]
fn join_columns<S: Simd>(simd: S, columns: &[f32], width: usize, out: &mut RowMut<'_>) {
    #[inline(always)]
    fn join<S: Simd>(a: F32s<S>, b: F32s<S>, is_sum: bool) -> F32s<S> {
        let (even, odd) = a.deinterleave(b);
        if is_sum { even + odd } else { even.max(odd) }
    }
    for (channel, line) in columns.chunks_exact(width.next_multiple_of(CELL * LANES)).enumerate() {
        let is_sum = channel < STEP_X;
        for x in out.vectors() {
            let line = &line[CELL * x..][..CELL * LANES];
            let left = join(load(simd, line, 0), load(simd, line, LANES), is_sum);
            let right = join(load(simd, line, 2 * LANES), load(simd, line, 3 * LANES), is_sum);
            out.set(channel, x, join(left, right, is_sum) * if is_sum { 1.0 / 16.0 } else { 1.0 });
        }
    }
}

#[inline(always)]
fn mean_colours(frame: View<'_, u8>, y: usize, sums: &mut Vec<u16>, out: &mut RowMut<'_>, channel: usize) {
    let channels = frame.channels();
    sums.clear();
    sums.resize(frame.width() * channels, 0);
    for y in CELL * y..CELL * (y + 1) {
        sums.iter_mut()
            .zip(frame.row(y.min(frame.height() - 1)))
            .for_each(|(sum, &value)| *sum += u16::from(value));
    }
    while sums.len() < out.width() * CELL * channels {
        sums.push(sums[sums.len() - channels]);
    }
    for colour in 0..3 {
        let line = out.line(channel + colour).iter_mut();
        if channels == 1 {
            line.zip(sums.as_chunks().0)
                .for_each(|(out, [a, b, c, d])| *out = f32::from(a + b + c + d) / 16.0);
        } else {
            for (out, cell) in line.zip(sums.as_chunks::<12>().0) {
                *out =
                    f32::from(cell[colour] + cell[colour + 3] + cell[colour + 6] + cell[colour + 9]) / 16.0;
            }
        }
    }
}
