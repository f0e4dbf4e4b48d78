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

use pgmflow_core::support::{check_same_channels, check_same_size};
use pgmflow_core::{LayoutError, Simd, limits};

use crate::{Features, Metric, SearchParams};
use kernel::{Kernels, Shape};

/// The steps to the four nearest offsets, in the order of [`Patch::cross`].
pub(crate) const CROSS: [[i16; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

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

    /// The number of values that a cost sums over.
    pub(crate) fn values(&self) -> usize {
        self.shape.row_bytes * self.shape.rows
    }

    /// The patch around a pixel of the first frame.
    #[inline(always)]
    pub(crate) fn patch(&self, (x, y): (usize, usize)) -> Patch<'_> {
        Patch { cost: self, at: self.start(x, y), x, y }
    }

    #[inline(always)]
    fn start(&self, x: usize, y: usize) -> usize {
        self.origin + y * self.shape.line + x * self.shape.pixel
    }
}

/// The cost of an offset that leads out of the frame.
pub(crate) const OUTSIDE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Patch<'a> {
    cost: &'a PatchCost<'a>,
    at: usize,
    x: usize,
    y: usize,
}

impl Patch<'_> {
    #[inline(always)]
    fn target(&self, [dx, dy]: [i16; 2]) -> Option<(usize, usize)> {
        let (x, y) = (self.x.wrapping_add_signed(dx.into()), self.y.wrapping_add_signed(dy.into()));
        (x < self.cost.second.width && y < self.cost.second.height).then_some((x, y))
    }

    /// Calls a kernel on this patch and its target, the latter moved up by some bytes.
    #[inline(always)]
    fn call<T>(
        &self,
        kernel: impl FnOnce(&[u8], &[u8], &Shape) -> T,
        (x, y): (usize, usize),
        target_up: usize,
    ) -> T {
        let PatchCost { first, second, shape, .. } = self.cost;
        kernel(&first.bytes[self.at..], &second.bytes[self.cost.start(x, y) - target_up..], shape)
    }

    #[inline(always)]
    pub(crate) fn cost(&self, offset: [i16; 2]) -> u32 {
        self.target(offset).map_or(
            OUTSIDE,
            #[inline(always)]
            |target| self.call(self.cost.kernels.whole, target, 0),
        )
    }

    /// For each bit `i` of `wanted`, writes to `costs[i]` the cost of `offset` at the pixel `i` rows down.
    /// Rows that the patches share are compared once. Only for patches that use every row, and for targets
    /// in the frame.
    #[inline(always)]
    pub(crate) fn costs_below(&self, offset: [i16; 2], wanted: u32, costs: &mut [u32]) {
        if let Some(target) = self.target(offset) {
            let below = self.cost.kernels.below;
            self.call(
                #[inline(always)]
                |first, second, shape| below(first, second, shape, wanted, costs),
                target,
                0,
            );
        }
    }

    /// The costs of the offsets at [`CROSS`] around one that stays in the frame.
    #[inline(always)]
    pub(crate) fn cross(&self, offset: [i16; 2]) -> [u32; 4] {
        let Some((x, y)) = self.target(offset) else { return [OUTSIDE; 4] };
        let mut costs = self.call(self.cost.kernels.cross, (x, y), self.cost.shape.line);
        let leaves = [x == 0, x + 1 == self.cost.second.width, y == 0, y + 1 == self.cost.second.height];
        if leaves.contains(&true) {
            costs = std::array::from_fn(|side| if leaves[side] { OUTSIDE } else { costs[side] });
        }
        costs
    }
}
