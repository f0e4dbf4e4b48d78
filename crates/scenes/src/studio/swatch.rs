//! Textures as pyramids of bitmaps, which are far quicker to sample than formulas.

use rayon::prelude::*;

use super::grain::{self, SIDE, Texel};
use crate::noise::{Dice, hash, mix};

pub(super) const COUNT: usize = 96;

const LEVELS: usize = 8;

/// A square that tiles. Its lightness has a mean of 0 and a standard deviation of 1.
#[derive(Debug)]
pub(super) struct Swatch(Vec<Vec<Texel>>);

impl Swatch {
    fn new(mut texels: Vec<Texel>) -> Self {
        let count = texels.len() as f32;
        let mean: Texel = std::array::from_fn(|c| texels.iter().map(|texel| texel[c]).sum::<f32>() / count);
        let spread = (texels.iter().map(|texel| (texel[0] - mean[0]).powi(2)).sum::<f32>() / count).sqrt();
        for texel in &mut texels {
            *texel = std::array::from_fn(|c| (texel[c] - mean[c]) / spread.max(1e-3));
        }
        let mut levels = vec![texels];
        for side in (1..LEVELS).map(|level| SIDE >> level) {
            let finer = &levels[levels.len() - 1];
            let pair = |at: usize| mix(finer[at], finer[at + 1], 0.5);
            let corners = (0..side * side).map(|at| at / side * 4 * side + at % side * 2);
            levels.push(corners.map(|at| mix(pair(at), pair(at + 2 * side), 0.5)).collect());
        }
        Self(levels)
    }

    /// The mean over a footprint. Both arguments are in texels.
    #[inline]
    pub fn blurred(&self, point: [f32; 2], footprint: f32) -> Texel {
        // A float's bits are close enough to its logarithm.
        let level = (footprint.to_bits() as f32 / 8_388_608.0 - 127.0).clamp(0.0, LEVELS as f32 - 1.001);
        let finer = self.sample(point, level as usize);
        if level == 0.0 {
            return finer;
        }
        mix(finer, self.sample(point, level as usize + 1), level - level as usize as f32)
    }

    #[inline]
    pub fn sample(&self, point: [f32; 2], level: usize) -> Texel {
        let (side, texels) = (SIDE >> level, &self.0[level]);
        let [(left, along), (top, down)] = point.map(|at| {
            let at = at / (1 << level) as f32 - 0.5;
            let cell = (at as i32).wrapping_sub(i32::from(at < 0.0));
            (cell as usize & (side - 1), (at - cell as f32).clamp(0.0, 1.0))
        });
        let line =
            |y: usize| mix(texels[y * side + left], texels[y * side + ((left + 1) & (side - 1))], along);
        mix(line(top), line((top + 1) & (side - 1)), down)
    }
}

#[derive(Debug)]
pub(super) struct Swatches {
    pub grains: Vec<Swatch>,
    /// Smooth, with a bump every 32 texels.
    pub waves: Swatch,
    /// As `waves`, with finer bumps on the bumps.
    pub crags: Swatch,
}

impl Swatches {
    pub fn new(seed: u64) -> Self {
        let grain = |index: usize| Swatch::new(grain::any(&mut Dice(hash(!seed) ^ hash(index as u64))));
        Self {
            grains: (0..COUNT).into_par_iter().map(grain).collect(),
            waves: Swatch::new(grain::clouds(seed, 0.25, 2)),
            crags: Swatch::new(grain::clouds(hash(seed), 0.5, 4)),
        }
    }
}
