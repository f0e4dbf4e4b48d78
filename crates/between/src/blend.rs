//! Adds up the strokes of all tiles to the new frame.

use fearless_simd::{Simd, prelude::*};
use pgmflow::{Frame, FrameView, LayoutError, Plane, View};
use pgmflow_core::support::{F32s, RowFilter, for_each_row, gaussian_taps, level, load, store};
use rayon::prelude::*;

use crate::cells::{CELL, corner};
use crate::padded::TILE;
use crate::picture::to_frame;
use crate::search::Search;
use crate::stroke::{Pair, Stroke};

/// The cost, in grey levels, at which a pixel gets half of the blur.
const HOPELESS: f32 = 40.0;

/// For each row of the frame and of a margin of one cell: a row of weighted sums for each channel, one for
/// the cost, and one of the weights.
struct Sums {
    plane: Plane<f32>,
    stride: usize,
}

pub fn draw(pair: &Pair<'_>, search: &Search<'_>, like: FrameView<'_>) -> Result<Frame, LayoutError> {
    let ((columns, rows), channels) = (search.cells.size(), like.channels());
    let stride = (columns + 1) * CELL;
    let length = stride * (channels + 2);
    let mut sums = Sums { plane: Plane::new(length, (rows + 1) * CELL, 1), stride };
    // Tiles two rows apart do not overlap.
    for first_row in [0, 1] {
        let bands =
            sums.plane.as_mut_slice()[first_row * CELL * length..].par_chunks_exact_mut(TILE * length);
        bands.enumerate().for_each(|(index, band)| {
            let level = level(pgmflow::Simd::detect());
            fearless_simd::dispatch!(level, simd => add_row(simd, pair, search, first_row + 2 * index, band));
        });
    }
    sums.divide(pair, like.size());
    sums.soften(like)
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, pair: &Pair<'_>, search: &Search<'_>, row: usize, band: &mut [f32]) {
    let channels = pair.pictures[0].channels.len();
    let stride = band.len() / TILE / (channels + 2);
    let window: [f32; TILE] =
        std::array::from_fn(|at| 1.0 - (at as f32 + 0.5 - CELL as f32).abs() / CELL as f32);
    let (mut stroke, zero) = (Stroke::new(simd), F32s::splat(simd, 0.0));
    for column in 0..search.cells.width() {
        for path in search.choose(column, row) {
            stroke.draw(simd, pair, corner(column, row), &path);
            for (y, sums) in band.chunks_exact_mut(stride * (channels + 2)).enumerate() {
                // A missing sample at either end spoils a pixel.
                let is_whole = stroke.channels[0][y].abs().simd_lt(f32::INFINITY);
                let weight = is_whole.select(stroke.weight[y] * load(simd, &window, 0) * window[y], zero);
                for index in 0..channels + 2 {
                    let term = match index.checked_sub(channels) {
                        None => is_whole.select(stroke.channels[index][y] * weight, zero),
                        Some(0) => stroke.cost[y] * weight,
                        Some(_) => weight,
                    };
                    let at = index * stride + column * CELL;
                    store(load(simd, sums, at) + term, sums, at);
                }
            }
        }
    }
}

impl Sums {
    /// Turns sums into means. A pixel that no stroke reached is that of the nearer frame.
    fn divide(&mut self, pair: &Pair<'_>, (width, height): (usize, usize)) {
        let (length, stride) = (self.plane.width(), self.stride);
        let nearer = &pair.pictures[usize::from(pair.time > 0.5)].channels;
        let rows = &mut self.plane.as_mut_slice()[CELL * length..][..height * length];
        for_each_row(
            pgmflow::Simd::detect(),
            rows,
            length,
            #[inline(always)]
            |y, row| {
                let (sums, weights) = row.split_at_mut(length - stride);
                for (index, sums) in sums.chunks_exact_mut(stride).enumerate() {
                    let spare = nearer[index.min(nearer.len() - 1)].row(y);
                    for ((sum, &weight), &spare) in
                        sums[CELL..][..width].iter_mut().zip(&weights[CELL..]).zip(spare)
                    {
                        *sum = if weight > 0.0 { *sum / weight } else { spare };
                    }
                }
            },
        );
    }

    fn channel(&self, index: usize, (width, height): (usize, usize)) -> Result<View<'_, f32>, LayoutError> {
        let start = CELL * self.plane.width() + index * self.stride + CELL;
        View::with_stride(&self.plane.as_slice()[start..], width, height, 1, self.plane.width())
    }

    /// Where no path explains both frames, fine detail is in the wrong place, and is blurred.
    fn soften(&self, like: FrameView<'_>) -> Result<Frame, LayoutError> {
        let planes = (0..=like.channels()).map(|index| self.channel(index, like.size()));
        let (planes, taps) = (planes.collect::<Result<Vec<_>, _>>()?, gaussian_taps(1.5));
        to_frame(
            like,
            #[inline(always)]
            |y, channel, row| {
                RowFilter::default().apply(planes[channel], y, &taps, &taps, row);
                for ((out, &sharp), &cost) in
                    row.iter_mut().zip(planes[channel].row(y)).zip(planes[like.channels()].row(y))
                {
                    let soft =
                        sharp + 0.8 * cost * cost / (cost * cost + HOPELESS * HOPELESS) * (*out - sharp);
                    *out = if soft.is_finite() { soft } else { sharp };
                }
            },
        )
    }
}
