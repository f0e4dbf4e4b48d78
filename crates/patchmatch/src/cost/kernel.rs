//! What the kernels of every instruction set have in common.

use crate::features::CHUNK;

/// `CHUNK` ones and then `CHUNK` zeros: a window on it keeps the first bytes of a load.
pub(super) static KEEP: [u8; 2 * CHUNK] = {
    let mut mask = [0; 2 * CHUNK];
    mask.split_at_mut(CHUNK).0.copy_from_slice(&[0xFF; CHUNK]);
    mask
};

/// Where the bytes of a patch lie, counted from its first.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) row_bytes: usize,
    pub(super) rows: usize,
    /// From one row of the patch to its next.
    pub(super) stride: usize,
    /// From a pixel to the one on its right, and to the one below.
    pub(super) pixel: usize,
    pub(super) line: usize,
}

impl Shape {
    /// The rows that the patches starting at the rows in `wanted` cover.
    #[inline(always)]
    pub(super) fn covered(&self, wanted: u32) -> u64 {
        let (mut covered, mut rows) = (u64::from(wanted), 1);
        while rows < self.rows {
            let more = rows.min(self.rows - rows);
            (covered, rows) = (covered | covered << more, rows + more);
        }
        covered
    }

    /// The patches of `CROSS`, counted from the patch one row above their middle.
    pub(super) fn cross(&self) -> [usize; 4] {
        [self.line - self.pixel, self.line + self.pixel, 0, 2 * self.line]
    }
}

pub(super) type Kernel<T> = fn(first: &[u8], second: &[u8], shape: &Shape) -> T;

pub(super) struct Kernels {
    pub(super) whole: Kernel<u32>,
    /// Writes the cost of the patch `i` rows down to `costs[i]`, for each bit `i` of `wanted`.
    pub(super) below: fn(first: &[u8], second: &[u8], shape: &Shape, wanted: u32, costs: &mut [u32]),
    /// The costs at [`Shape::cross`].
    pub(super) cross: Kernel<[u32; 4]>,
}
