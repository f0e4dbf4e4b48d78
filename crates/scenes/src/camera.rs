//! What happens between the drawn picture and the stored one.

use pgmflow_core::Plane;

use crate::noise;
use crate::texture::Colour;

/// The default is a perfect camera.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Camera {
    pub seed: u64,
    /// The standard deviation of the sensor's noise, in grey levels.
    pub noise: f32,
    /// The share of the time between two frames for which the shutter is open.
    pub shutter: f32,
    /// The standard deviation of an offset that each pixel has in every frame; half of it is its column's.
    pub pattern: f32,
    /// The finest step of a block codec, or zero for none.
    pub compression: f32,
}

impl Camera {
    /// The mean of the picture along the path that a pixel travels while the shutter is open.
    pub fn expose(&self, picture: &Plane<Colour>, [x, y]: [usize; 2], flow: [f32; 2]) -> Colour {
        let [u, v] = flow.map(|value| value * self.shutter);
        let reach = ((u.abs().max(v.abs()) / 2.0).round() as i32).min(32);
        let mut sum = [0.0; 3];
        for tap in -reach..=reach {
            let along = tap as f32 / (2 * reach).max(1) as f32;
            let column = ((x as f32 + u * along + 0.5) as usize).min(picture.width() - 1);
            let row = ((y as f32 + v * along + 0.5) as usize).min(picture.height() - 1);
            let colour = picture.row(row)[column];
            sum = std::array::from_fn(|c| sum[c] + colour[c]);
        }
        sum.map(|value| value / (2 * reach + 1) as f32)
    }

    pub fn digitise(&self, colour: Colour, [x, y]: [usize; 2], t: usize) -> [u8; 3] {
        let draw =
            |salt: u64| noise::lattice(noise::hash(self.seed ^ (2 * t as u64 + salt)), x as i64, y as i64);
        let (a, b) = if self.noise > 0.0 { (draw(0), draw(1)) } else { ([0.0; 4], [0.0; 4]) };
        let fixed = |y: usize| noise::lattice(!self.seed, x as i64, y as i64)[0];
        let offset =
            if self.pattern > 0.0 { self.pattern * 1.5_f32.sqrt() * (fixed(y + 1) + fixed(0)) } else { 0.0 };
        // Three uniform values in -1..1 add up to a variance of 1. The channels share one of them.
        std::array::from_fn(|c| (colour[c] + offset + self.noise * (a[c] + b[c] + a[3]) + 0.5) as u8)
    }
}
