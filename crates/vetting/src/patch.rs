//! A patch of the first frame, compared with the second at any fraction of a pixel.

use fearless_simd::{Simd, f32x8, prelude::*};

use crate::levels::{BORDER, LevelPair};

/// The side of a patch, in pixels of its level.
pub(crate) const SIDE: usize = 8;

const PER_PIXEL: f32 = 1.0 / (SIDE * SIDE) as f32;

/// The columns and rows of the grid of patches.
pub(crate) fn grid(level: LevelPair<'_>) -> (usize, usize) {
    let (width, height) = level.first.size();
    (width.div_ceil(level.spacing), height.div_ceil(level.spacing))
}

/// A motion in pixels of the frame, and how well it fits a patch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fit {
    pub(crate) flow: [f32; 2],
    /// The variance of the difference, in squared grey levels; infinite if the patch leaves the frame.
    pub(crate) cost: f32,
    /// The mean of the difference times the gradient.
    pub(crate) pull: [f32; 2],
}

impl Fit {
    pub(crate) const NONE: Self = Self { flow: [0.0; 2], cost: f32::INFINITY, pull: [0.0; 2] };
}

pub(crate) struct Patch<'a, S: Simd> {
    simd: S,
    level: LevelPair<'a>,
    corner: [usize; 2],
    /// The values and their derivatives in x and y.
    rows: [[f32x8<S>; 3]; SIDE],
    mean_gradient: [f32; 2],
    /// The variance of the values.
    pub(crate) texture: f32,
    /// The covariance `xx, xy, yy` of the gradient: how the cost grows around its minimum.
    pub(crate) tensor: [f32; 3],
}

impl<'a, S: Simd> Patch<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, level: LevelPair<'a>, column: usize, row: usize) -> Self {
        let ((width, height), stride) = (level.first.size(), level.first.padded.width());
        let start = |index: usize, size: usize| {
            (index * level.spacing + level.spacing / 2).saturating_sub(SIDE / 2).min(size - SIDE)
        };
        let corner = [start(column, width), start(row, height)];
        let pixels =
            &level.first.padded.as_slice()[(corner[1] + BORDER - 1) * stride + corner[0] + BORDER - 1..];
        let zero = f32x8::splat(simd, 0.0);
        let (mut rows, mut sums, base) = ([[zero; 3]; SIDE], [zero; 7], pixels[stride + 1]);
        for (y, out) in rows.iter_mut().enumerate() {
            let (line, above, below) = (
                &pixels[(y + 1) * stride..][..SIDE + 2],
                &pixels[y * stride + 1..][..SIDE],
                &pixels[(y + 2) * stride + 1..][..SIDE],
            );
            let value = f32x8::from_slice(simd, &line[1..=SIDE]);
            let gx = (f32x8::from_slice(simd, &line[2..]) - f32x8::from_slice(simd, &line[..SIDE])) * 0.5;
            let gy = (f32x8::from_slice(simd, below) - f32x8::from_slice(simd, above)) * 0.5;
            *out = [value, gx, gy];
            let offset = value - base;
            for (sum, term) in
                sums.iter_mut().zip([offset, offset * offset, gx, gy, gx * gx, gx * gy, gy * gy])
            {
                *sum += term;
            }
        }
        let mut means = [0.0; 7];
        for (mean, sum) in means.iter_mut().zip(sums) {
            *mean = sum.reduce_sum() * PER_PIXEL;
        }
        let [mean, square, gx, gy, xx, xy, yy] = means;
        Self {
            simd,
            level,
            corner,
            rows,
            mean_gradient: [gx, gy],
            texture: (square - mean * mean).max(0.0),
            tensor: [(xx - gx * gx).max(0.0), xy - gx * gy, (yy - gy * gy).max(0.0)],
        }
    }

    /// The middle, in pixels of the frame.
    #[inline(always)]
    pub(crate) fn centre(&self) -> [f32; 2] {
        self.corner.map(|at| (at + SIDE / 2) as i32 as f32 * self.level.scale - 0.5)
    }

    /// Pixels of the frame in one of the patch.
    #[inline(always)]
    pub(crate) fn scale(&self) -> f32 {
        self.level.scale
    }

    /// How the cost grows, for a pixel of the level, in the direction in which it grows least.
    #[inline(always)]
    pub(crate) fn weakest(&self) -> f32 {
        let [xx, xy, yy] = self.tensor;
        0.5 * (xx + yy) - (0.25 * (xx - yy) * (xx - yy) + xy * xy).sqrt()
    }

    #[inline(always)]
    pub(crate) fn fit(&self, flow: [f32; 2]) -> Fit {
        let (simd, second) = (self.simd, &self.level.second.padded);
        let (stride, shrink) = (second.width(), 1.0 / self.level.scale);
        let x = (self.corner[0] + BORDER) as i32 as f32 + flow[0] * shrink;
        let y = (self.corner[1] + BORDER) as i32 as f32 + flow[1] * shrink;
        // Half of the border may be used; beyond that too much of the patch is made up.
        let fits = |at: f32, size: usize| {
            at >= (BORDER / 2) as f32 && at <= (size - SIDE - BORDER / 2) as i32 as f32
        };
        if !(fits(x, stride) && fits(y, second.height())) {
            return Fit { flow, ..Fit::NONE };
        }
        let (left, top) = (x as i32, y as i32);
        let (along, down) = (x - left as f32, y - top as f32);
        let pixels = &second.as_slice()[top as usize * stride + left as usize..];
        macro_rules! line {
            ($y:expr) => {{
                let line = &pixels[$y * stride..][..=SIDE];
                let left = f32x8::from_slice(simd, &line[..SIDE]);
                left + (f32x8::from_slice(simd, &line[1..]) - left) * along
            }};
        }
        let (mut upper, mut sums) = (line!(0), [f32x8::splat(simd, 0.0); 4]);
        for (y, &[value, gx, gy]) in self.rows.iter().enumerate() {
            let lower = line!(y + 1);
            let difference = upper + (lower - upper) * down - value;
            sums[0] += difference;
            sums[1] += difference * difference;
            sums[2] += difference * gx;
            sums[3] += difference * gy;
            upper = lower;
        }
        let (mean, square) = (sums[0].reduce_sum() * PER_PIXEL, sums[1].reduce_sum() * PER_PIXEL);
        // Interpolation smooths the noise of the second frame, which would favour half pixels.
        let kept = |part: f32| 1.0 - 2.0 * (1.0 - self.level.noise_correlation) * part * (1.0 - part);
        Fit {
            flow,
            cost: (square - mean * mean).max(0.0) * 2.0 / (1.0 + kept(along) * kept(down)),
            pull: [
                sums[2].reduce_sum() * PER_PIXEL - mean * self.mean_gradient[0],
                sums[3].reduce_sum() * PER_PIXEL - mean * self.mean_gradient[1],
            ],
        }
    }

    /// Takes Gauss-Newton steps for as long as each lowers the cost by more than noise would.
    #[inline(always)]
    pub(crate) fn descend(&self, mut best: Fit, steps: usize) -> Fit {
        const MUST_FALL_TO: f32 = 0.92;
        let [xx, xy, yy] = self.tensor;
        // The damping keeps a patch on a line from sliding along it.
        let damping = 0.02 * (xx + yy) + 0.01;
        let (xx, yy) = (xx + damping, yy + damping);
        let factor = self.level.scale / (xx * yy - xy * xy);
        for _ in 0..steps {
            let [px, py] = best.pull;
            let step = [(yy * px - xy * py) * factor, (xx * py - xy * px) * factor];
            if step[0].abs() + step[1].abs() < 0.04 * self.level.scale {
                break;
            }
            let next = self.fit([best.flow[0] - step[0], best.flow[1] - step[1]]);
            if next.cost >= MUST_FALL_TO * best.cost {
                break;
            }
            best = next;
        }
        best
    }
}
