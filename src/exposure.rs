//! Undoes a change of exposure, which refinement would otherwise read as motion.

use pgmflow_core::support::{for_each_row, nearest_pixel, prefetch};
use pgmflow_core::{Match, Plane, Simd, View};

use crate::stages::Pair;

const MAX_SAMPLES: usize = 2048;

/// Points on the tone curve. Each is the mean of an equal share of the sorted samples.
const KNOTS: usize = 8;

/// A smaller mean change, as a share of the brightness, is left alone.
const NOTICEABLE: f32 = 0.03;

/// Gives the second frame the tones that the first has at the matched points.
#[derive(Debug, Default)]
pub(crate) struct Equalizer {
    second: Plane<u8>,
    curve: Option<[u8; 256]>,
}

impl Equalizer {
    pub(crate) fn measure(&mut self, pair: Pair<'_>, matches: &[Match], simd: Simd) {
        self.curve = tone_curve(pair.first, pair.second, matches);
        self.carry_over(pair, simd);
    }

    /// To the measured pair at another size.
    pub(crate) fn carry_over(&mut self, Pair { second, .. }: Pair<'_>, simd: Simd) {
        // Sized on every pair, so that the first change of exposure in a clip allocates nothing.
        self.second.reshape(second.width(), second.height(), second.channels());
        let Some(curve) = self.curve else { return };
        for_each_row(simd, self.second.as_mut_slice(), second.width() * second.channels(), |y, out| {
            out.iter_mut().zip(second.row(y)).for_each(|(out, &value)| *out = curve[usize::from(value)]);
        });
    }

    /// The pair that was last measured, with equal exposures.
    pub(crate) fn applied<'a>(&'a self, pair: Pair<'a>) -> Pair<'a> {
        let second = self.second.view();
        if self.curve.is_some() { Pair { second, lumas: [pair.lumas[0], second], ..pair } } else { pair }
    }
}

fn tone_curve(first: View<'_, u8>, second: View<'_, u8>, matches: &[Match]) -> Option<[u8; 256]> {
    if matches.len() < 8 * KNOTS {
        return None;
    }
    let knots = |image: View<'_, u8>, point: fn(&Match) -> [f32; 2]| {
        let place = |found| {
            let (x, y) = nearest_pixel(point(found), image.size());
            prefetch(image.pixel(x, y));
            image.pixel(x, y)
        };
        let pixels: Vec<_> = matches.iter().step_by(matches.len().div_ceil(MAX_SAMPLES)).map(place).collect();
        let mut counts = [0_usize; 256];
        pixels.into_iter().flatten().for_each(|&value| counts[usize::from(value)] += 1);
        let (share, mut value) = (counts.iter().sum::<usize>() / KNOTS, 0);
        std::array::from_fn::<f32, KNOTS, _>(|_| {
            let (mut sum, mut missing) = (0, share);
            while missing > 0 {
                let taken = counts[value].min(missing);
                (sum, missing, counts[value]) = (sum + taken * value, missing - taken, counts[value] - taken);
                value += usize::from(missing > 0);
            }
            sum as f32 / share as f32
        })
    };
    let (wanted, found) = rayon::join(|| knots(first, Match::first), || knots(second, Match::second));
    let change: f32 = wanted.iter().zip(found).map(|(wanted, found)| (wanted - found).abs()).sum();
    if change <= NOTICEABLE * wanted.iter().sum::<f32>() {
        return None;
    }
    // Between the knots the gain is interpolated, and past them it is held.
    let gain = |knot: usize| (wanted[knot] + 0.5) / (found[knot] + 0.5);
    Some(std::array::from_fn(|value| {
        let value = value as f32;
        let gain = match found.partition_point(|&knot| knot <= value) {
            0 => gain(0),
            KNOTS => gain(KNOTS - 1),
            next => {
                gain(next - 1)
                    + (gain(next) - gain(next - 1)) * (value - found[next - 1])
                        / (found[next] - found[next - 1])
            }
        };
        (value * gain).round() as u8
    }))
}
