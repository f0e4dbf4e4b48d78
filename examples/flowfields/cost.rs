//! What is compared.

use pgmflow::builtin::Features;
use pgmflow::stages::{FeatureStage, Purpose, StageError};
use pgmflow::{Config, Plane, Preset, View};
use pgmflow_gradients::ColorSpace;

#[derive(Clone, Copy, Debug)]
pub enum Cost {
    /// The Hamming distance of 3 x 3 census transforms of CIELab, as the method has it.
    Census,
    /// Squared differences of the RGB gradients of `pgm-c`, as in the PGM paper's comparison.
    Gradients,
}

impl Cost {
    /// Bytes whose differences mean something, as a kd-tree needs them.
    pub fn values(self, image: View<'_, u8>) -> Result<Plane<u8>, StageError> {
        let mut values = Plane::default();
        match self {
            Self::Census => ColorSpace::Lab.convert(image, &mut values)?,
            Self::Gradients => Features::new(&Config::new(Preset::PgmC)).describe(
                image,
                Purpose::new(0, false),
                &mut values,
            )?,
        }
        Ok(values)
    }

    /// The bytes that [`between`](Self::between) compares.
    pub fn features(self, values: Plane<u8>) -> Plane<u8> {
        match self {
            Self::Census => census(values.view()),
            Self::Gradients => values,
        }
    }

    /// The cost of two rows of features.
    pub fn between(self, first: &[u8], second: &[u8]) -> u32 {
        match self {
            Self::Census => {
                let ((words, rest), (other_words, other_rest)) = (first.as_chunks(), second.as_chunks());
                let word = |(a, b): (&[u8; 8], &[u8; 8])| {
                    (u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).count_ones()
                };
                words.iter().zip(other_words).map(word).fold(0, u32::wrapping_add)
                    + rest.iter().zip(other_rest).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>()
            }
            // The sum cannot overflow, and a check for that would keep it from being vectorised.
            Self::Gradients => first
                .iter()
                .zip(second)
                .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
                .fold(0, u32::wrapping_add),
        }
    }
}

/// One bit for each of the eight neighbours: whether it is darker.
fn census(image: View<'_, u8>) -> Plane<u8> {
    let ((width, height), channels) = (image.size(), image.channels());
    let mut bits = Plane::<u8>::new(width, height, channels);
    for y in 0..height {
        for (dx, dy) in [(0, 0), (1, 0), (2, 0), (0, 1), (2, 1), (0, 2), (1, 2), (2, 2)] {
            let other = image.row((y + dy).saturating_sub(1).min(height - 1));
            // The first and last pixel of a row each lack one side, and get no bits from there.
            let (skip, other_skip) = (channels * usize::from(dx == 0), channels * usize::from(dx == 2));
            let compared = image.row(y)[skip..].iter().zip(&other[other_skip..]);
            for (bits, (center, other)) in bits.row_mut(y)[skip..].iter_mut().zip(compared) {
                *bits = bits.rotate_left(1) | u8::from(other < center);
            }
        }
    }
    bits
}
