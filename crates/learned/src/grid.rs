//! Numbers on a lattice, laid out for vectors: each row holds one line for each channel.

use fearless_simd::{Simd, SimdBase, dispatch};
use pgmflow_core::support::{F32s, LANES, level, load, whole_lanes};
use rayon::prelude::*;

/// A line has one value of margin before it, and after it at least one and all up to a whole vector.
/// Each of its vectors is one line of the cache.
#[derive(Clone, Debug, Default)]
pub struct Grid<T = f32> {
    /// It never shrinks, since growing again would have to fill it.
    data: Vec<T>,
    start: usize,
    width: usize,
    height: usize,
    channels: usize,
}

impl<T: Copy + Default + Send> Grid<T> {
    /// The values are then unspecified.
    pub fn reshape(&mut self, (width, height): (usize, usize), channels: usize) {
        (self.width, self.height, self.channels) = (width, height, channels);
        let length = (height * channels * self.stride() + LANES).max(self.data.len());
        self.data.reserve_exact(length - self.data.len());
        self.data.resize(length, T::default());
        self.start = LANES - 1 - self.data.as_ptr().addr() / size_of::<T>() % LANES;
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        // An odd number of vectors spreads the channels over all sets of the cache.
        (whole_lanes(self.width) + LANES) | LANES
    }

    /// Past the last row, the last row.
    #[inline(always)]
    pub fn row(&self, y: usize) -> Row<'_, T> {
        let (stride, y) = (self.stride(), y.min(self.height - 1));
        Row {
            data: &self.data[self.start + y * self.channels * stride..][..self.channels * stride],
            stride,
            width: self.width,
        }
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> RowMut<'_, T> {
        let (stride, length) = (self.stride(), self.channels * self.stride());
        RowMut { data: &mut self.data[self.start + y * length..][..length], stride, width: self.width }
    }

    /// Bands of `rows` rows, with the number of the first.
    pub(crate) fn bands(
        &mut self,
        rows: usize,
    ) -> impl ParallelIterator<Item = (usize, impl Iterator<Item = RowMut<'_, T>>)> {
        let (stride, width, length) = (self.stride(), self.width, self.channels * self.stride());
        let data = &mut self.data[self.start..][..self.height * length];
        data.par_chunks_mut(rows * length).enumerate().with_max_len(1).map(move |(band, data)| {
            (band * rows, data.chunks_exact_mut(length).map(move |data| RowMut { data, stride, width }))
        })
    }
}

impl Grid {
    /// Fills the rows in parallel.
    pub(crate) fn fill(&mut self, simd: pgmflow_core::Simd, kernel: &impl RowKernel) {
        self.bands(2).for_each(|(top, rows)| {
            for (index, row) in rows.enumerate() {
                dispatch!(level(simd), simd => kernel.fill(simd, top + index, row));
            }
        });
    }
}

/// Work on one row, for any instruction set. A closure cannot be generic over that.
pub trait RowKernel: Sync {
    fn fill<S: Simd>(&self, simd: S, y: usize, out: RowMut<'_>);
}

#[derive(Clone, Copy)]
pub struct Row<'a, T = f32> {
    data: &'a [T],
    stride: usize,
    width: usize,
}

impl<'a, T: Copy> Row<'a, T> {
    #[inline(always)]
    pub(crate) fn width(self) -> usize {
        self.width
    }

    #[inline(always)]
    pub(crate) fn channels(self) -> usize {
        self.data.len() / self.stride
    }

    #[inline(always)]
    pub fn line(self, channel: usize) -> &'a [T] {
        &self.data[channel * self.stride + 1..][..self.width]
    }

    /// The vector at `x`, and one value before and after it.
    #[inline(always)]
    pub(crate) fn with_sides(self, channel: usize, x: usize) -> &'a [T] {
        &self.data[channel * self.stride + x..][..LANES + 2]
    }

    #[inline(always)]
    pub(crate) fn value(self, channel: usize, x: usize) -> T {
        self.data[channel * self.stride + x + 1]
    }
}

impl Row<'_> {
    #[inline(always)]
    pub(crate) fn at<S: Simd>(self, simd: S, channel: usize, x: usize) -> F32s<S> {
        load(simd, self.data, channel * self.stride + x + 1)
    }

    #[inline(always)]
    pub(crate) fn left<S: Simd>(self, simd: S, channel: usize, x: usize) -> F32s<S> {
        load(simd, self.data, channel * self.stride + x)
    }

    #[inline(always)]
    pub(crate) fn right<S: Simd>(self, simd: S, channel: usize, x: usize) -> F32s<S> {
        load(simd, self.data, channel * self.stride + x + 2)
    }
}

pub struct RowMut<'a, T = f32> {
    data: &'a mut [T],
    stride: usize,
    width: usize,
}

impl<T: Copy + Default> RowMut<'_, T> {
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Where each vector of a line starts.
    #[inline(always)]
    pub(crate) fn vectors(&self) -> impl Iterator<Item = usize> + use<T> {
        (0..self.width).step_by(LANES)
    }

    #[inline(always)]
    pub(crate) fn read(&self) -> Row<'_, T> {
        Row { data: self.data, stride: self.stride, width: self.width }
    }

    #[inline(always)]
    pub(crate) fn channels_from(&mut self, first: usize) -> RowMut<'_, T> {
        RowMut { data: &mut self.data[first * self.stride..], stride: self.stride, width: self.width }
    }

    #[inline(always)]
    pub fn line(&mut self, channel: usize) -> &mut [T] {
        &mut self.data[channel * self.stride + 1..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, channel: usize, x: usize, vector: impl SimdBase<S, Element = T>) {
        vector.store_slice(&mut self.data[channel * self.stride + x + 1..][..LANES]);
    }

    /// What a convolution wants past the ends.
    #[inline(always)]
    pub fn clear_margins(&mut self) {
        for line in self.data.chunks_exact_mut(self.stride) {
            set_margins(line, self.width, [T::default(); 2]);
        }
    }

    /// What a difference wants past the ends.
    #[inline(always)]
    pub(crate) fn repeat_ends(&mut self) {
        for line in self.data.chunks_exact_mut(self.stride) {
            set_margins(line, self.width, [line[1], line[self.width]]);
        }
    }
}

#[inline(always)]
fn set_margins<T: Copy>(line: &mut [T], width: usize, [before, after]: [T; 2]) {
    (line[0], line[width + 1]) = (before, after);
    // Only a line of whole vectors may lack the room, and it needs no more.
    if let Some(margin) = line[width + 1..].first_chunk_mut() {
        *margin = [after; LANES];
    }
}
