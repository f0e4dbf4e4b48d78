//! The cost of matching two patches.

#[cfg(target_arch = "x86_64")]
mod x86;

use pgmflow_core::{LayoutError, Simd, support::check_same_size};

use crate::{Features, Metric, SearchParams};

/// Bytes in one vector load.
pub(crate) const CHUNK: usize = 32;

/// Squared costs are compared with the limit after every so many rows.
const ROWS_PER_CHECK: usize = 4;

/// Where the bytes of a patch lie, counted from its first.
#[derive(Clone, Copy)]
struct Shape {
    row_bytes: usize,
    rows: usize,
    stride: usize,
}

/// Returns the exact cost if it is under `limit`, and otherwise any value from `limit` up.
type Kernel = fn(first: &[u8], second: &[u8], shape: &Shape, limit: u32) -> u32;

/// Compares patches of one frame with patches of the other.
pub(crate) struct PatchCost<'a> {
    first: &'a Features,
    second: &'a Features,
    left: usize,
    up: usize,
    shape: Shape,
    kernel: Kernel,
}

impl<'a> PatchCost<'a> {
    pub(crate) fn new(
        first: &'a Features,
        second: &'a Features,
        params: &SearchParams,
        simd: Simd,
    ) -> Result<Self, LayoutError> {
        check_same_size(first.size(), second.size())?;
        if first.channels != second.channels {
            return Err(LayoutError::Channels { found: second.channels, expected: "the first frame's" });
        }
        let rows = 2 * params.radius / params.row_step + 1;
        let shape = Shape {
            row_bytes: (2 * params.radius + 1) * first.channels,
            rows,
            stride: params.row_step * first.stride,
        };
        let up = (rows - 1) * params.row_step / 2;
        Ok(Self {
            first,
            second,
            left: params.radius,
            up,
            shape,
            kernel: kernel(params.metric, &shape, simd),
        })
    }

    /// The patch around a pixel of the first frame.
    #[inline(always)]
    pub(crate) fn patch(&self, (x, y): (usize, usize)) -> Patch<'_> {
        Patch { cost: self, bytes: self.first.corner(x, y, self.left, self.up), x, y }
    }
}

pub(crate) struct Patch<'a> {
    cost: &'a PatchCost<'a>,
    bytes: &'a [u8],
    x: usize,
    y: usize,
}

impl Patch<'_> {
    /// The cost of an offset, exact if under `limit`; `u32::MAX` if it leads out of the frame.
    #[inline(always)]
    pub(crate) fn cost(&self, [dx, dy]: [i16; 2], limit: u32) -> u32 {
        let PatchCost { second, left, up, ref shape, kernel, .. } = *self.cost;
        let (x, y) = (self.x.wrapping_add_signed(dx.into()), self.y.wrapping_add_signed(dy.into()));
        if x >= second.width || y >= second.height {
            return u32::MAX;
        }
        kernel(self.bytes, second.corner(x, y, left, up), shape, limit)
    }
}

fn kernel(metric: Metric, shape: &Shape, simd: Simd) -> Kernel {
    #[cfg(target_arch = "x86_64")]
    if let Some(kernel) = x86::kernel(metric, shape, simd) {
        return kernel;
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (shape, simd);
    match metric {
        Metric::Squared => {
            |a, b, shape, limit| portable(a, b, shape, limit, |d| u32::from(u16::from(d.min(127)).pow(2)))
        }
        Metric::Absolute => |a, b, shape, limit| portable(a, b, shape, limit, u32::from),
    }
}

/// `CHUNK` ones and then `CHUNK` zeros: a window on it keeps the first bytes of a load.
static KEEP: [u8; 2 * CHUNK] = {
    let mut mask = [0; 2 * CHUNK];
    mask.split_at_mut(CHUNK).0.copy_from_slice(&[0xFF; CHUNK]);
    mask
};

/// Fixed 16-byte pieces, which the compiler turns into SSE2 or NEON.
#[inline(always)]
fn portable(first: &[u8], second: &[u8], shape: &Shape, limit: u32, penalty: impl Fn(u8) -> u32) -> u32 {
    const PIECE: usize = 16;
    let mut total = 0_u32;
    for row in 0..shape.rows {
        for at in (0..shape.row_bytes).step_by(PIECE) {
            let keep = &KEEP[CHUNK - (shape.row_bytes - at).min(PIECE)..][..PIECE];
            let at = row * shape.stride + at;
            let pairs = first[at..at + PIECE].iter().zip(&second[at..at + PIECE]).zip(keep);
            total =
                total.wrapping_add(pairs.map(|((a, b), keep)| penalty((a & keep).abs_diff(b & keep))).sum());
        }
        if (row + 1) % ROWS_PER_CHECK == 0 && total >= limit {
            break;
        }
    }
    total
}
