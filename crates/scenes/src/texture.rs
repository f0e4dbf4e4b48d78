//! Colour textures with detail at every scale.

use crate::noise::{self, mix};

/// Red, green and blue, 0 to 255.
pub(crate) type Colour = [f32; 3];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Texture {
    pub seed: u64,
    /// Patches of the second colour lie on the first.
    pub colours: [Colour; 2],
    /// Cells of the coarsest octave in a unit of length, along and across the layer.
    pub cells: [f64; 2],
    /// Brightness variation of the coarsest octave, as a share of the colour.
    pub contrast: f32,
    /// The strength of each octave over that of the one before.
    pub roughness: f32,
    /// How gradually one colour gives way to the other; at 0 the patches have sharp edges.
    pub softness: f32,
    /// With it, one square of this side is repeated over the layer.
    pub period: Option<f64>,
}

/// Each octave is about twice as fine as the last and turned against it, so no lattice shows.
const OCTAVE_STEP: [f64; 2] = [1.63, 1.19];
const OCTAVE_RATIO: f32 = 2.018;

impl Texture {
    pub fn new(seed: u64, colours: [Colour; 2], cells: f64) -> Self {
        Self {
            seed,
            colours,
            cells: [cells; 2],
            contrast: 0.17,
            roughness: 0.92,
            softness: 0.0,
            period: None,
        }
    }

    pub fn flat(colour: Colour) -> Self {
        Self { contrast: 0.0, ..Self::new(0, [colour; 2], 1.0) }
    }

    /// The colour at a point, without the detail that a pixel `footprint` units wide cannot hold.
    pub fn colour(&self, point: [f64; 2], footprint: f64) -> Colour {
        // Mirrored at the middle of each square, so that no seam is sharper than a pixel.
        let point =
            self.period.map_or(point, |period| point.map(|at| (at.rem_euclid(period) - period / 2.0).abs()));
        let [mut x, mut y] = [point[0] * self.cells[0], point[1] * self.cells[1]];
        let pixel = (footprint * self.cells[0].max(self.cells[1])) as f32;
        let (mut cells_a_pixel, mut strength, mut patch_strength) = (pixel, self.contrast, 1.0);
        let (mut shade, mut patch, mut patch_slope) = ([0.0_f32; 3], 0.0, 0.0);
        let mut seed = noise::hash(self.seed);
        // An octave fades out as its cells shrink from 2.5 pixels to 1.25.
        while cells_a_pixel < 0.8 {
            let fade = (2.0 - 2.5 * cells_a_pixel).min(1.0);
            let [light, red, blue, blot] = noise::smooth(seed, [x, y]).map(|value| value * fade);
            let tint = [light + 0.3 * red, light - 0.15 * (red + blue), light + 0.3 * blue];
            shade = std::array::from_fn(|c| shade[c] + strength * tint[c]);
            patch += patch_strength * blot;
            patch_slope += (patch_strength * cells_a_pixel * fade).powi(2);
            let [cos, sin] = OCTAVE_STEP;
            [x, y] = [cos * x - sin * y + 0.37, sin * x + cos * y + 0.71];
            cells_a_pixel *= OCTAVE_RATIO;
            strength *= self.roughness;
            patch_strength *= 0.6;
            seed = seed.wrapping_add(1);
        }
        let edge = 1.5 * f32::sqrt(patch_slope) + self.softness + f32::EPSILON;
        let base = mix(self.colours[0], self.colours[1], (0.5 + (patch - 0.1) / edge).clamp(0.0, 1.0));
        std::array::from_fn(|c| base[c] * (1.0 + shade[c]).max(0.05))
    }
}
