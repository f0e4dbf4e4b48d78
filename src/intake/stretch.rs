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

/// A picture differs from smooth shading by this many levels, at this share of the samples. In a pair that is mostly
/// blank, the stretched blocks of a codec would pass for a picture.
const DETAIL: (u32, f32) = (6, 0.2);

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
        let mut census = Census { counts: [0; 256], grain: 0, details: 0 };
        frames.into_iter().for_each(|frame| census.add(frame));
        let Census { counts, grain, details } = census;
        let (tail, samples) = (counts.iter().sum::<u32>() / TAIL, (2 * GRID * GRID) as f32);
        let band = [levels_within(tail, counts.iter()), 255 - levels_within(tail, counts.iter().rev())]
            .map(|level| level as f32);
        let gain = max_gain.min(WIDEST / (band[1] - band[0])).min(GRAINIEST * samples / grain as f32);
        (gain >= LEAST_GAIN && details as f32 >= DETAIL.1 * samples).then_some(Self { band, gain })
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

/// Sums over the samples.
struct Census {
    /// For each level.
    counts: [u32; 256],
    grain: u32,
    details: u32,
}

impl Census {
    fn add(&mut self, frame: View<'_, u8>) {
        let (channels, [right, bottom]) = (frame.channels(), [frame.width() - 1, frame.height() - 1]);
        let [xs, ys] = [right, bottom]
            .map(|last| std::array::from_fn::<_, GRID, _>(|index| (2 * index + 1) * last / (2 * GRID)));
        // Zero on any plane of shades.
        let twist = |xs: [usize; 2], rows: [&[u8]; 2]| {
            let level =
                |row: usize, column: usize| u32::from(rows[row][xs[column] * channels + channels / 2]);
            (level(0, 0) + level(1, 1)).abs_diff(level(0, 1) + level(1, 0))
        };
        for (index, &y) in ys.iter().enumerate() {
            let [row, below, before] =
                [y, bottom.min(y + 1), ys[index.saturating_sub(1)]].map(|y| frame.row(y));
            for (index, &x) in xs.iter().enumerate() {
                row[x * channels..][..channels]
                    .iter()
                    .for_each(|&level| self.counts[usize::from(level)] += 1);
                self.grain += twist([x, right.min(x + 1)], [row, below]);
                self.details += u32::from(twist([x, xs[index.saturating_sub(1)]], [row, before]) >= DETAIL.0);
            }
        }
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

    /// Squares of any level from `low` to `high`.
    fn squares(side: usize, low: u8, high: u8) -> Plane<u8> {
        let bits = |x: usize, y: usize| random_bits(0, (x / side) as u64, (y / side) as u64);
        Plane::from_fn(400, 400, |x, y| low + (bits(x, y) % u64::from(high - low + 1)) as u8)
    }

    fn gain(frames: [&Plane<u8>; 2], max_gain: f32) -> Option<f32> {
        Stretch::of_pair(frames.map(Plane::view), max_gain).map(|stretch| stretch.gain)
    }

    #[test]
    fn the_gain_follows_the_band_of_both_frames_and_their_noise() {
        let dull = squares(10, 100, 130);
        assert_eq!([3.0, 1.0].map(|most| gain([&dull; 2], most)), [Some(3.0), None]);
        assert_eq!(gain([&dull, &squares(10, 170, 200)], 3.0), Some(2.0));
        assert_eq!(gain([&squares(10, 20, 50), &squares(10, 170, 200)], 3.0), None);
        assert_eq!(gain([&squares(1, 100, 130); 2], 3.0), None);
    }

    #[test]
    fn a_mostly_blank_pair_is_left_alone() {
        let blocks = squares(8, 100, 104);
        let shaded = Plane::from_fn(400, 400, |x, y| blocks.row(y)[x] + (x / 10) as u8);
        let thing = squares(10, 80, 130);
        let with_thing = Plane::from_fn(400, 400, |x, y| if x < 60 { &thing } else { &blocks }.row(y)[x]);
        for frame in [blocks, shaded, with_thing, squares(1, 90, 90), Plane::new(1, 1, 3)] {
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
