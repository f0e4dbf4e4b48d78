//! A frame at one scale: blurred at full size, then sampled every `spacing` pixels from every starting point.

use pgmflow::stages::StageError;
use pgmflow::{Plane, View};
use rayon::prelude::*;

use super::cost::Cost;

/// Positions and offsets count in these parts of a pixel.
pub const PARTS: usize = 4;
/// Samples past each side of the frame: the largest patch radius.
pub const BORDER: usize = 8;

pub struct Scale {
    pub cost: Cost,
    pub spacing: usize,
    blurred: Plane<u8>,
    /// The features for each starting point, so that the rows of any patch lie packed in one of them.
    phases: Vec<Plane<u8>>,
}

impl Scale {
    pub fn new(image: View<'_, u8>, spacing: usize, cost: Cost) -> Result<Self, StageError> {
        let blurred = blur(blur(image, spacing, [1, 0]).view(), spacing, [0, 1]);
        let mut scale = Self { cost, spacing, blurred, phases: Vec::new() };
        let period = scale.period();
        let phase = |index: usize| Ok(cost.features(scale.values([index % period, index / period])?));
        scale.phases = (0..period * period).into_par_iter().map(phase).collect::<Result<_, StageError>>()?;
        Ok(scale)
    }

    /// Of the frame, in pixels.
    pub fn size(&self) -> (usize, usize) {
        self.blurred.size()
    }

    /// From one sample to the next, in parts of a pixel.
    pub fn period(&self) -> usize {
        self.spacing * PARTS
    }

    /// The [`Cost::values`] of the samples from `start`, with a [`BORDER`].
    pub fn values(&self, start: [usize; 2]) -> Result<Plane<u8>, StageError> {
        let ((width, height), channels) = (self.size(), self.blurred.channels());
        // The pixels on both sides of each sample, and the share of the second.
        let taps = |start: usize, size: usize| -> Vec<(usize, usize, usize)> {
            let tap = |sample: usize| {
                let at = (start + sample * self.period())
                    .saturating_sub(BORDER * self.period())
                    .min((size - 1) * PARTS);
                (at / PARTS, at.div_ceil(PARTS), at % PARTS)
            };
            (0..size.div_ceil(self.spacing) + 2 * BORDER).map(tap).collect()
        };
        let (columns, rows) = (taps(start[0], width), taps(start[1], height));
        let mix = |a: usize, b: usize, share: usize| a * (PARTS - share) + b * share;
        let mut samples = Plane::new(columns.len(), rows.len(), channels);
        for (y, &(top, bottom, down)) in rows.iter().enumerate() {
            let lines = [top, bottom].map(|y| self.blurred.row(y));
            for (pixel, &(left, right, along)) in samples.row_mut(y).chunks_exact_mut(channels).zip(&columns)
            {
                for (channel, value) in pixel.iter_mut().enumerate() {
                    let at = |line: &[u8], x: usize| usize::from(line[x * channels + channel]);
                    let [upper, lower] = lines.map(|line| mix(at(line, left), at(line, right), along));
                    *value = ((mix(upper, lower, down) + PARTS * PARTS / 2) / (PARTS * PARTS)) as u8;
                }
            }
        }
        self.cost.values(samples.view())
    }

    /// The rows of the patch around a position in the frame.
    pub fn patch(&self, [x, y]: [usize; 2], radius: usize) -> impl Iterator<Item = &[u8]> {
        let period = self.period();
        let plane = &self.phases[y % period * period + x % period];
        let [left, top] = [x, y].map(|at| at / period + BORDER - radius);
        let (side, channels) = (2 * radius + 1, plane.channels());
        (top..top + side).map(move |y| &plane.row(y)[left * channels..][..side * channels])
    }
}

/// A tent that ends `reach` pixels from its middle, along one axis.
fn blur(image: View<'_, u8>, reach: usize, [along_x, along_y]: [usize; 2]) -> Plane<u8> {
    let ((width, height), channels) = (image.size(), image.channels());
    let mut blurred = Plane::new(width, height, channels);
    blurred.as_mut_slice().par_chunks_mut(width * channels).enumerate().for_each(|(y, row)| {
        let mut sums = vec![reach * reach / 2; row.len()];
        for tap in 1..2 * reach {
            let moved = |at: usize, along: usize, size: usize| {
                (at + along * tap).saturating_sub(along * reach).min(size - 1)
            };
            for (x, sums) in sums.chunks_exact_mut(channels).enumerate() {
                let pixel = image.pixel(moved(x, along_x, width), moved(y, along_y, height));
                sums.iter_mut()
                    .zip(pixel)
                    .for_each(|(sum, &value)| *sum += (reach - tap.abs_diff(reach)) * usize::from(value));
            }
        }
        row.iter_mut().zip(sums).for_each(|(value, sum)| *value = (sum / (reach * reach)) as u8);
    });
    blurred
}
