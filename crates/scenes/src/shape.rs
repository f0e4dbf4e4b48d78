//! Outlines, as signed distances in a layer's own coordinates.

use std::f64::consts::{PI, TAU};

use crate::noise;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    Everywhere,
    /// All that lies below a rough skyline.
    Ridge {
        height: f64,
        seed: u64,
    },
    /// A box with round corners; a disc or a rod when they are as round as they can be.
    Slab {
        half: [f64; 2],
        rounding: f64,
    },
    Ring {
        radius: f64,
        half_width: f64,
    },
    /// A disc whose radius swells by the share `swell` in each lobe.
    Blob {
        radius: f64,
        lobes: f64,
        swell: f64,
    },
    /// Regular; `radius` is the distance of its sides from the centre.
    Polygon {
        radius: f64,
        sides: f64,
    },
}

impl Shape {
    pub fn disc(radius: f64) -> Self {
        Self::Slab { half: [radius; 2], rounding: radius }
    }

    pub fn rod(half_length: f64, half_width: f64) -> Self {
        Self::Slab { half: [half_length, half_width], rounding: half_width }
    }

    /// No point of the shape is further from its centre.
    pub fn reach(&self) -> f64 {
        match *self {
            Self::Everywhere | Self::Ridge { .. } => f64::INFINITY,
            Self::Slab { half, .. } => half[0].hypot(half[1]),
            Self::Ring { radius, half_width } => radius + half_width,
            Self::Blob { radius, swell, .. } => radius * (1.0 + 1.5 * swell),
            Self::Polygon { radius, sides } => radius / (PI / sides).cos(),
        }
    }

    /// Negative inside. The sign is exact; the size is good enough for soft edges.
    pub fn distance(&self, [x, y]: [f64; 2]) -> f64 {
        let length = |x: f64, y: f64| (x * x + y * y).sqrt();
        match *self {
            Self::Everywhere => f64::NEG_INFINITY,
            Self::Ridge { height, .. } if y.abs() > 4.0 * height => -y,
            Self::Ridge { height, seed } => {
                let octave = |scale: f64| f64::from(noise::smooth(seed, [5.0 * scale * x, scale])[0]) / scale;
                height * [1.0, 2.3, 5.1, 11.7].map(octave).iter().sum::<f64>() - y
            }
            Self::Slab { half, rounding } => {
                let (x, y) = (x.abs() - half[0] + rounding, y.abs() - half[1] + rounding);
                length(x.max(0.0), y.max(0.0)) + x.max(y).min(0.0) - rounding
            }
            Self::Ring { radius, half_width } => (length(x, y) - radius).abs() - half_width,
            Self::Blob { radius, lobes, swell } => {
                let angle = y.atan2(x);
                let bulge = (lobes * angle).sin() + 0.5 * (2.0 * angle + 1.0).sin();
                (length(x, y) - radius * (1.0 + swell * bulge)) / length(1.0, 0.7 * lobes * swell)
            }
            Self::Polygon { radius, sides } => {
                let sector = TAU / sides;
                length(x, y) * (y.atan2(x).rem_euclid(sector) - sector / 2.0).cos() - radius
            }
        }
    }
}
