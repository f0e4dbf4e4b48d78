//! What the kernels of every instruction set have in common.

use crate::features::CHUNK;
use crate::row_set::{BAND, Points, rows_in};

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

    /// From the patch of pixel (0, 0) to that of another.
    #[inline(always)]
    pub(super) fn start(&self, x: i32, y: i32) -> usize {
        y as u32 as usize * self.line + x as u32 as usize * self.pixel
    }
}

/// Patches of the first frame, each with a target in the second. One call takes them all, as a call costs as much as a patch.
pub(super) struct Batch<'a> {
    /// Both begin with the patch that stands for pixel (0, 0).
    pub(super) frames: [&'a [u8]; 2],
    pub(super) shape: Shape,
    pub(super) from: &'a Points,
    pub(super) offsets: &'a Points,
    pub(super) rows: u32,
}

impl Batch<'_> {
    /// Writes what `kernel` makes of the two patches of each row.
    #[inline(always)]
    pub(super) fn each<T>(&self, out: &mut [T; BAND], kernel: impl Fn(&[u8], &[u8]) -> T) {
        let Self { frames: [first, second], shape, from: [xs, ys], offsets: [dxs, dys], rows } = *self;
        for row in rows_in(rows) {
            let (x, y) = (xs[row], ys[row]);
            out[row] =
                kernel(&first[shape.start(x, y)..], &second[shape.start(x + dxs[row], y + dys[row])..]);
        }
    }
}

pub(super) struct Kernels {
    pub(super) whole: fn(&Batch<'_>, costs: &mut [u32; BAND]),
    /// The costs with each target moved on by four numbers of bytes, of which the last is the largest.
    pub(super) shifted: fn(&Batch<'_>, shifts: [usize; 4], costs: &mut [[u32; 4]; BAND]),
    /// Writes the cost of the patch `i` rows down to `costs[i]`, for each bit `i` of `wanted`.
    pub(super) below: fn(first: &[u8], second: &[u8], shape: &Shape, wanted: u32, costs: &mut [u32]),
}
