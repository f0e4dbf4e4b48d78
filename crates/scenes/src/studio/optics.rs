//! What the camera does to a drawn frame.

use pgmflow_core::Plane;

use super::film::{Lens, Sample};
use super::setting::Setting;
use crate::camera::Camera;
use crate::codec::compress;
use crate::noise::{Dice, mix};
use crate::texture::Colour;

/// A streak reaches this many pixels to each side.
const MAX_STREAK: f32 = 40.0;

pub(super) struct Optics {
    pub lens: Lens,
    camera: Camera,
    /// The second frame's over the first's.
    exposure: f32,
    vignette: f32,
    sharpening: f32,
    is_grey: bool,
}

impl Optics {
    pub fn new(dice: &mut Dice, setting: &Setting) -> Self {
        // Faults come together: without this, hardly a pair would be free of them all.
        let rarity = if dice.chance(0.3) { 5 } else { 1 };
        let Setting { poorness, shutter: (blurs, [briefest, longest]), .. } = *setting;
        let mut sometimes = |chance: f64, low: f64, high: f64| {
            let value = dice.log_between(low, high) as f32;
            if dice.chance(chance.powi(rarity)) { value } else { 0.0 }
        };
        let lens = Lens {
            focus: sometimes(0.8, 0.05, 0.4),
            aperture: sometimes(0.2, 3.0, 25.0),
            softness: 1.0 + sometimes(0.6, 0.1, 0.9),
            fog: sometimes(0.2, 0.005, 0.25),
            fog_colour: [sometimes(1.0, 40.0, 220.0); 3],
        };
        let camera = Camera {
            seed: 0,
            noise: sometimes(0.7, 0.4, 3.0) + sometimes(0.06 * poorness, 3.0, 8.0),
            shutter: sometimes(blurs, briefest, longest),
            pattern: sometimes(0.04 * poorness, 0.5, 4.0),
            compression: sometimes(0.15 * poorness, 4.0 * poorness, 80.0),
        };
        Self {
            lens,
            exposure: 1.0 + sometimes(0.15, 0.005, 0.15) - sometimes(0.15, 0.005, 0.15),
            vignette: sometimes(0.3, 0.05, 0.4),
            sharpening: sometimes(0.25, 0.1, 0.8),
            is_grey: dice.chance(0.15),
            camera: Camera { seed: dice.bits(), ..camera },
        }
    }

    pub fn develop(&self, shot: &Plane<Sample>, t: usize) -> Plane<u8> {
        let ((width, height), picture) = (shot.size(), streaked(shot, self.camera.shutter));
        let mut pixels = Plane::from_fn(width, height, |x, y| {
            let at = |x: usize, y: usize| picture.row(y.min(height - 1))[x.min(width - 1)];
            let across = mix(at(x.saturating_sub(1), y), at(x + 1, y), 0.5);
            let around = mix(across, mix(at(x, y.saturating_sub(1)), at(x, y + 1), 0.5), 0.5);
            let off_centre =
                (x as f32 / width as f32 - 0.5).powi(2) + (y as f32 / height as f32 - 0.5).powi(2);
            let gain = [1.0, self.exposure][t] * (1.0 - 2.0 * self.vignette * off_centre);
            let colour = mix(at(x, y), around, -self.sharpening).map(|value| value * gain);
            let bytes = self.camera.digitise(colour, [x, y], t);
            if self.is_grey { [bytes[1]; 3] } else { bytes }
        });
        if self.camera.compression > 0.0 {
            compress(&mut pixels, self.camera.compression);
        }
        Plane::from_vec(pixels.into_vec().into_flattened(), width, height, 3).expect("three values a pixel")
    }
}

/// Spreads each pixel along its motion, over what is not in front of it.
fn streaked(shot: &Plane<Sample>, shutter: f32) -> Plane<Colour> {
    let (width, height) = shot.size();
    if shutter == 0.0 {
        return Plane::from_fn(width, height, |x, y| shot.row(y)[x].colour);
    }
    // For each pixel: the weighted colours and weights that reach it from nearer things, and from all others.
    let mut sums = Plane::<[[f32; 4]; 2]>::new(width, height, 1);
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let Sample { colour: [r, g, b], depth, motion, .. } = shot.row(y)[x];
        let [u, v] = motion.map(|value| if value.is_nan() { 0.0 } else { 0.5 * shutter * value });
        let length = u.abs().max(v.abs()).max(1e-3);
        let reach = length.min(MAX_STREAK);
        let taps = (reach + 0.5) as i32;
        for tap in -taps..=taps {
            let weight = (reach + 0.5 - tap.abs() as f32).min(2.0 * reach).min(1.0) / (2.0 * reach);
            let to = |at: usize, step: f32| (at as f32 + tap as f32 * step / length + 0.5) as isize as usize;
            let (x, y) = (to(x, u), to(y, v));
            if x < width && y < height {
                let below = shot.row(y)[x].depth;
                let sum = &mut sums.row_mut(y)[x][usize::from(depth > 0.9 * below)];
                *sum = std::array::from_fn(|c| sum[c] + weight * [r, g, b, 1.0][c]);
            }
        }
    }
    Plane::from_fn(width, height, |x, y| {
        let [front, back] = sums.row(y)[x];
        let rest = (1.0 - front[3]).max(0.0) / back[3];
        std::array::from_fn(|c| front[c] / front[3].max(1.0) + rest * back[c])
    })
}
