//! More contrast for a pair that uses few of the grey levels: fog, dusk, or a camera's flat profile. The stages weigh
//! differences against fixed numbers of levels, and the networks learnt on frames that use most of them.

use pgmflow_core::support::{for_each_row, round_small};
use pgmflow_core::{Plane, Simd, View};

/// Samples along a side of each frame.
const GRID: usize = 40;

/// One sample in so many, at either end, lies outside the band.
const TAIL: u32 = 500;

/// The most levels that the band gets. The rest is left to what is darker or brighter.
const WIDEST: f32 = 200.0;

/// Noise grows with the picture and hides small things. So the gain ends where the differences between neighbours
/// change from row to row by this many levels on average.
const GRAINIEST: f32 = 6.0;

/// A smaller gain is not worth its time.
const LEAST_GAIN: f32 = 1.4;

/// A curve of three straight parts that keeps black and white, and widens the band in which nearly all samples lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    band: [f32; 2],
    gain: f32,
}

impl Stretch {
    /// One curve for both frames, whichever is first. None if they need none.
    pub(super) fn of_pair(frames: [View<'_, u8>; 2], max_gain: f32) -> Option<Self> {
        if max_gain < LEAST_GAIN {
            return None;
        }
        let (mut counts, mut grain) = ([0_u32; 256], 0);
        for frame in frames {
            let (channels, last) = (frame.channels(), [frame.width() - 1, frame.height() - 1]);
            let places = |last: usize| (0..GRID).map(move |index| (2 * index + 1) * last / (2 * GRID));
            for y in places(last[1]) {
                let rows = [frame.row(y), frame.row(last[1].min(y + 1))];
                for x in places(last[0]) {
                    rows[0][x * channels..][..channels]
                        .iter()
                        .for_each(|&level| counts[usize::from(level)] += 1);
                    let [left, right] = [x, last[0].min(x + 1)].map(|x| x * channels + channels / 2);
                    let [upper, lower] = rows.map(|row| i32::from(row[left]) - i32::from(row[right]));
                    grain += upper.abs_diff(lower);
                }
            }
        }
        let tail = counts.iter().sum::<u32>() / TAIL;
        let band = [levels_within(tail, counts.iter()), 255 - levels_within(tail, counts.iter().rev())]
            .map(|level| level as f32);
        let grain = grain as f32 / (2 * GRID * GRID) as f32;
        let gain = max_gain.min(WIDEST / (band[1] - band[0])).min(GRAINIEST / grain);
        (gain >= LEAST_GAIN && band[0] < band[1]).then_some(Self { band, gain })
    }

    pub(super) fn apply(self, image: &mut Plane<u8>, simd: Simd) {
        let Self { band: [low, high], gain } = self;
        let outside = (255.0 - gain * (high - low)) / (255.0 - (high - low));
        let length = image.width() * image.channels();
        for_each_row(
            simd,
            image.as_mut_slice(),
            length,
            #[inline(always)]
            |_, row| {
                for byte in row {
                    let level = f32::from(*byte);
                    *byte = round_small(outside * level + (gain - outside) * (level.clamp(low, high) - low))
                        as u8;
                }
            },
        );
    }
}

/// How many of the first levels hold no more than `samples` together.
fn levels_within<'a>(samples: u32, counts: impl Iterator<Item = &'a u32>) -> usize {
    let sums = counts.scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    sums.take_while(|&sum| sum <= samples).count()
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::random_bits;

    use super::*;

    /// Rises from `low` on the left to `high` on the right.
    fn ramp(low: usize, high: usize) -> Plane<u8> {
        Plane::from_fn(400, 50, |x, _| (low + x * (high + 1 - low) / 400) as u8)
    }

    fn gain(frames: [&Plane<u8>; 2], max_gain: f32) -> Option<f32> {
        Stretch::of_pair(frames.map(Plane::view), max_gain).map(|stretch| stretch.gain)
    }

    #[test]
    fn the_gain_follows_the_band_of_both_frames_and_their_noise() {
        assert_eq!(gain([&ramp(100, 130); 2], 3.0), Some(3.0));
        assert_eq!(gain([&ramp(100, 130); 2], 1.0), None);
        assert_eq!(gain([&ramp(100, 130), &ramp(170, 200)], 3.0), Some(2.0));
        assert_eq!(gain([&ramp(20, 50), &ramp(170, 200)], 3.0), None);
        let noise = Plane::from_fn(400, 50, |x, y| 100 + (random_bits(0, x as u64, y as u64) % 16) as u8);
        for frame in [noise, ramp(90, 90), Plane::new(1, 1, 3)] {
            assert_eq!(gain([&frame; 2], 3.0), None);
        }
    }

    #[test]
    fn what_lies_outside_the_band_keeps_its_order() {
        for simd in Simd::available() {
            let mut levels = Plane::from_fn(256, 1, |x, _| x as u8);
            Stretch { band: [100.0, 140.0], gain: 3.0 }.apply(&mut levels, simd);
            assert!(levels.as_slice().is_sorted());
            assert_eq!([0, 50, 100, 140, 255].map(|level| levels.row(0)[level]), [0, 31, 63, 183, 255]);
        }
    }
}
