//! What the frames and the flow come to in each cell of 4 x 4 pixels.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, Pool, level, load, ramp, whole_lanes};
use pgmflow_core::{FlowField, View};
use rayon::prelude::*;

use crate::fetch::vectors;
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
const BAND: usize = 8;

/// The rows of pixels that a row of cells reads: its own, and one above and below.
const ROWS: usize = CELL + 2;

#[derive(Debug, Default)]
struct Scratch {
    /// A ring of rows, small enough to stay in the cache.
    pixels: Grid,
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
        self.lumas[1].stack(simd);
        self.grid.reshape((width.div_ceil(CELL), height.div_ceil(CELL)), COUNT);
        let prepare = |scratch: &mut Scratch| scratch.pixels.reshape((width, ROWS), WARPED + 1);
        self.scratch.provide(prepare);
        self.grid.bands(BAND).for_each(|(top, rows)| {
            self.scratch.with(|scratch| {
                prepare(scratch);
                let Scratch { pixels, colours } = scratch;
                dispatch!(level(simd), simd => for (y, mut out) in (top..).zip(rows) {
                    for index in y * CELL + if y == top { 0 } else { 2 }..y * CELL + ROWS {
                        let source = index.saturating_sub(1).min(height - 1);
                        load_pixels(simd, &self.lumas, flow, source, pixels.row_mut(index % ROWS));
                    }
                    sum_cells(simd, std::array::from_fn(|index| pixels.row((y * CELL + index) % ROWS)), &mut out);
                    for (frame, channel) in frames.into_iter().zip(COLOURS) {
                        mean_colours(frame, y, colours, &mut out, channel);
                    }
                    out.repeat_ends();
                });
            });
        });
    }
}

#[inline(always)]
fn load_pixels<S: Simd>(simd: S, lumas: &[Luma; 2], flow: &FlowField, y: usize, mut out: RowMut<'_>) {
    for (luma, channel) in lumas.iter().zip([FIRST, SECOND]) {
        out.line(channel).iter_mut().zip(luma.row(y)).for_each(|(out, &value)| *out = value.into());
    }
    for x in out.vectors() {
        let (u, v) = vectors(simd, flow, x as isize, y as isize);
        out.set(U, x, u);
        out.set(V, x, v);
        out.set(WARPED, x, lumas[1].sample(ramp(simd) + x as f32 + u, v + y as f32));
    }
    out.repeat_ends();
}

/// Sixteen columns of one channel, with a column more on each side.
struct Strip<'a, S>(S, [&'a [f32]; ROWS]);

impl<'a, S: Simd> Strip<'a, S> {
    #[inline(always)]
    fn new(simd: S, rows: &[Row<'a>; ROWS], channel: usize, x: usize) -> Self {
        let mut lines = [&[][..]; ROWS];
        lines.iter_mut().zip(rows).for_each(|(line, row)| *line = row.with_sides(channel, x));
        Self(simd, lines)
    }

    #[inline(always)]
    fn at(&self, y: usize) -> F32s<S> {
        load(self.0, self.1[y], 1)
    }

    #[inline(always)]
    fn right(&self, y: usize) -> F32s<S> {
        load(self.0, self.1[y], 2)
    }

    #[inline(always)]
    fn gradient(&self, y: usize) -> [F32s<S>; 2] {
        [(self.right(y) - load(self.0, self.1[y], 0)) * 0.5, (self.at(y + 1) - self.at(y - 1)) * 0.5]
    }
}

/// Each channel summed down a cell's rows. The sums are taken in three loops, so that each has registers enough.
#[inline(always)]
fn sum_columns<S: Simd>(simd: S, rows: &[Row<'_>; ROWS], x: usize) -> [F32s<S>; COLOURS[0]] {
    let mut sums = [F32s::splat(simd, 0.0); COLOURS[0]];
    for axis in [U, V] {
        let flow = Strip::new(simd, rows, axis, x);
        for y in 1..CELL + 1 {
            let [along, down] = flow.gradient(y);
            sums[axis] += flow.at(y);
            sums[UNEVENNESS] += along.abs() + down.abs();
        }
    }
    let (first, second) = (Strip::new(simd, rows, FIRST, x), Strip::new(simd, rows, SECOND, x));
    for y in 1..CELL + 1 {
        let (own, [dx, dy]) = (first.at(y), first.gradient(y));
        sums[STILL_MISFIT] += (second.at(y) - own).abs();
        sums[XX] += dx * dx;
        sums[XY] += dx * dy;
        sums[YY] += dy * dy;
        sums[STEP_X] = sums[STEP_X].max((first.right(y) - own).abs());
        sums[STEP_Y] = sums[STEP_Y].max((first.at(y + 1) - own).abs());
    }
    let warped = Strip::new(simd, rows, WARPED, x);
    for y in 1..CELL + 1 {
        let (residual, [dx, dy], [wx, wy]) =
            (warped.at(y) - first.at(y), first.gradient(y), warped.gradient(y));
        sums[RESIDUAL] += residual;
        sums[MISFIT] += residual.abs();
        sums[XR] += (dx + wx) * residual * 0.5;
        sums[YR] += (dy + wy) * residual * 0.5;
        sums[WARPED_ENERGY] += wx * wx + wy * wy;
        sums[RESIDUAL_ENERGY] += (wx - dx) * (wx - dx) + (wy - dy) * (wy - dy);
    }
    sums
}

#[inline(always)]
fn sum_cells<S: Simd>(simd: S, rows: [Row<'_>; ROWS], out: &mut RowMut<'_>) {
    #[inline(always)]
    fn join<S: Simd>(a: F32s<S>, b: F32s<S>, is_sum: bool) -> F32s<S> {
        let (even, odd) = a.deinterleave(b);
        if is_sum { even + odd } else { even.max(odd) }
    }
    let (last, mut columns) =
        (whole_lanes(rows[0].width()) - LANES, [[F32s::splat(simd, 0.0); COLOURS[0]]; CELL]);
    for x in out.vectors() {
        for (part, columns) in columns.iter_mut().enumerate() {
            *columns = sum_columns(simd, &rows, (CELL * x + part * LANES).min(last));
        }
        for channel in 0..COLOURS[0] {
            let ([a, b, c, d], is_sum) = (&columns, channel < STEP_X);
            let (left, right) = (join(a[channel], b[channel], is_sum), join(c[channel], d[channel], is_sum));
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
