//! The cost of matching two patches.

mod kernel;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(not(target_feature = "simd128"))]
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_feature = "simd128")]
mod wasm;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::RangeInclusive;

use pgmflow_core::support::{check_same_channels, check_same_size};
use pgmflow_core::{LayoutError, Simd, limits};

use crate::row_set::{BAND, Points};
use crate::{Features, Metric, SearchParams};
use kernel::{Batch, Kernels, Shape};

/// The steps to the four nearest offsets, and to the four diagonal ones.
pub(crate) const CROSS: [[i32; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];
pub(crate) const CORNERS: [[i32; 2]; 4] = [[-1, -1], [1, -1], [-1, 1], [1, 1]];

/// The cost of an offset that leads out of the frame.
pub(crate) const OUTSIDE: u32 = u32::MAX;

#[cfg(target_feature = "simd128")]
fn kernels(metric: Metric, shape: &Shape, _: Simd) -> Kernels {
    wasm::kernels(metric, shape)
}

#[cfg(not(target_feature = "simd128"))]
fn kernels(metric: Metric, shape: &Shape, simd: Simd) -> Kernels {
    #[cfg(target_arch = "x86_64")]
    if let Some(kernels) = x86::kernels(metric, shape, simd) {
        return kernels;
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    if simd != Simd::PORTABLE {
        return neon::kernels(metric, shape);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (shape, simd);
    portable::kernels(metric)
}

/// Compares patches of one frame with patches of the other.
pub(crate) struct PatchCost<'a> {
    first: &'a Features,
    second: &'a Features,
    /// The first byte of the patch around pixel (0, 0).
    origin: usize,
    shape: Shape,
    kernels: Kernels,
}

impl<'a> PatchCost<'a> {
    pub(crate) fn new(
        first: &'a Features,
        second: &'a Features,
        params: &SearchParams,
        simd: Simd,
    ) -> Result<Self, LayoutError> {
        check_same_size(first.size(), second.size())?;
        check_same_channels(first.channels, second.channels)?;
        // Offsets are 16 bits, and a plane can be made at any size.
        limits::check_size(first.width, first.height)?;
        let (pixel, line, rows) = (first.channels, first.stride, 2 * params.radius / params.row_step + 1);
        let shape = Shape {
            row_bytes: (2 * params.radius + 1) * pixel,
            rows,
            stride: params.row_step * line,
            pixel,
            line,
        };
        let origin = first.origin(params.radius, (rows - 1) * params.row_step / 2);
        Ok(Self { first, second, origin, shape, kernels: kernels(params.metric, &shape, simd) })
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.first.size()
    }

    pub(crate) fn prefetch(&self, rows: RangeInclusive<usize>) {
        self.first.prefetch(rows.clone());
        self.second.prefetch(rows);
    }

    /// The number of values that a cost sums over.
    pub(crate) fn values(&self) -> usize {
        self.shape.row_bytes * self.shape.rows
    }

    #[inline(always)]
    pub(crate) fn contains(&self, x: i32, y: i32) -> bool {
        (x.cast_unsigned() < self.first.width as u32) & (y.cast_unsigned() < self.first.height as u32)
    }

    /// The second frame is counted from `back` bytes earlier.
    #[inline(always)]
    fn batch<'b>(&'b self, from: &'b Points, offsets: &'b Points, rows: u32, back: usize) -> Batch<'b> {
        let frames = [&self.first.bytes[self.origin..], &self.second.bytes[self.origin - back..]];
        Batch { frames, shape: self.shape, from, offsets, rows }
    }

    /// Writes the cost of each of `rows`: that of its offset at its pixel. Their targets must be in the frame.
    #[inline(always)]
    pub(crate) fn at(&self, from: &Points, offsets: &Points, rows: u32, costs: &mut [u32; BAND]) {
        (self.kernels.whole)(&self.batch(from, offsets, rows, 0), costs);
    }

    /// [`at`](Self::at) for the offsets that are [`CROSS`] or [`CORNERS`] away. Just outside the frame, its rim is repeated.
    #[inline(always)]
    pub(crate) fn around(
        &self,
        from: &Points,
        offsets: &Points,
        rows: u32,
        steps: [[i32; 2]; 4],
        costs: &mut [[u32; 4]; BAND],
    ) {
        let shifts = steps.map(|[dx, dy]| self.shape.start(dx + 1, dy + 1));
        (self.kernels.shifted)(&self.batch(from, offsets, rows, self.shape.start(1, 1)), shifts, costs);
    }

    /// For each bit `i` of `wanted`, writes to `costs[i]` the cost of an offset at the pixel `i` rows down.
    /// Rows that the patches share are compared once. Only for patches that use every row, and for targets
    /// in the frame.
    #[inline(always)]
    pub(crate) fn below(&self, [x, y]: [i32; 2], [dx, dy]: [i32; 2], wanted: u32, costs: &mut [u32]) {
        let first = &self.first.bytes[self.origin + self.shape.start(x, y)..];
        let second = &self.second.bytes[self.origin + self.shape.start(x + dx, y + dy)..];
        (self.kernels.below)(first, second, &self.shape, wanted, costs);
    }
}
