//! How the samples of a deep frame become bytes.

use pgmflow_core::support::{quantile, round_small};
use pgmflow_core::{FrameView, Samples, View};

use super::gaps::Gaps;
use super::sample;

/// Frames whose usual samples are this many times apart have two encodings, not two exposures.
const OTHER_ENCODING: f32 = 6.0;

/// Samples that use less than this share of their encoding's range are stretched. Beside a frame of bytes,
/// which cannot be stretched along, the second share applies.
const NARROW: [f32; 2] = [0.25, 0.03];

/// One count of a whole number becomes at most this many grey levels.
const MAX_GAIN: f32 = 4.0;

/// A frame is tone-mapped if its range is this many times that of its darker half.
const HIGH_RANGE: f32 = 16.0;

/// The curve is straight up to this many times the difference between dark neighbours. So the noise around
/// particles or stars is not taken for a picture in the shadows.
const NOISE_SPAN: f32 = 20.0;

/// A curve from samples to bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tone {
    black: f32,
    white: f32,
    /// With it, the curve is the logarithm of `1 + (sample - black) / knee`.
    knee: Option<f32>,
}

impl Tone {
    /// Frames of one number type share a curve, so that equal samples stay equal.
    pub(super) fn of_pair(frames: [FrameView<'_>; 2], gaps: [&Gaps; 2]) -> [Self; 2] {
        let [first, second] = [0, 1].map(|index| Spread::of_frame(frames[index], gaps[index]));
        let alike =
            std::mem::discriminant(&frames[0].samples()) == std::mem::discriminant(&frames[1].samples());
        match (first, second) {
            (Some(first), Some(second)) if alike && !first.is_encoded_unlike(&second) => {
                [first.join(&second).tone(NARROW[0]); 2]
            }
            _ => {
                let narrow = NARROW[usize::from(first.is_none() || second.is_none())];
                [first, second].map(|spread| {
                    spread.map_or(Self { black: 0.0, white: 255.0, knee: None }, |spread| spread.tone(narrow))
                })
            }
        }
    }

    #[inline(always)]
    pub(super) fn apply<T: Copy + Into<f32>>(self, row: &[T]) -> Vec<u8> {
        let (black, span) = (self.black, f64::from(self.white) - f64::from(self.black));
        let byte = |level: f32| round_small(level.clamp(0.0, 255.0)) as u8;
        match self.knee {
            None => {
                let scale = (255.0 / span).min(f32::MAX.into()) as f32;
                row.iter().map(|&value| byte((value.into() - black) * scale)).collect()
            }
            Some(knee) => {
                let scale = 255.0 / log2(1.0 + span as f32 / knee);
                row.iter()
                    .map(|&value| byte(log2(1.0 + (value.into() - black).max(0.0) / knee) * scale))
                    .collect()
            }
        }
    }
}

/// Within 0.01 for a value of at least 1. Unlike the standard library's, it is the same on every system.
#[inline(always)]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let (exponent, part) = ((bits >> 23) as i32 - 127, (bits & 0x7F_FFFF) as i32 as f32 / (1 << 23) as f32);
    exponent as f32 + part + 0.34 * part * (1.0 - part)
}

/// The brightest and darkest thousandth of the samples do not count, so that a highlight or a hot pixel
/// cannot push the rest of a picture into black.
#[derive(Clone, Copy, Debug)]
struct Spread {
    low: f32,
    high: f32,
    /// Of the samples that are not zero: the median, and the median size.
    median: f32,
    size: f32,
    /// The usual difference between neighbours in the darker half.
    grain: f32,
    /// Black and white of the usual convention that the samples fit, or else their own span.
    encoding: (f32, f32),
    is_whole: bool,
}

impl Spread {
    /// None for bytes.
    fn of_frame(frame: FrameView<'_>, gaps: &Gaps) -> Option<Self> {
        match frame.samples() {
            Samples::U16(view) => {
                let spread = Self::of(view, gaps);
                let bits = (u16::BITS - (spread.high as u16).leading_zeros()).next_multiple_of(2).max(8);
                Some(Self { encoding: (0.0, ((1_u32 << bits) - 1) as f32), is_whole: true, ..spread })
            }
            Samples::F32(view) => {
                let spread = Self::of(view, gaps);
                let white = match spread.high {
                    0.05..=1.05 => 1.0,
                    32.0..=268.0 => 255.0,
                    high => high,
                };
                // Resampling rings a little below zero; only data that is signed moves the black point.
                Some(Self {
                    encoding: (if spread.low < -0.1 * white { spread.low } else { 0.0 }, white),
                    ..spread
                })
            }
            _ => None,
        }
    }

    fn of<T: Copy + Into<f32>>(view: View<'_, T>, gaps: &Gaps) -> Self {
        let mut pairs = sample::take(view, |x, y| !gaps.at(x, y));
        let all = pairs.len();
        pairs.retain(|[own, _]| *own != 0.0);
        let mut values: Vec<f32> = pairs.iter().map(|[own, _]| *own).collect();
        let [mut low, median, mut high] = [0.001, 0.5, 0.999].map(|share| quantile(&mut values, share));
        if 1000 * (all - pairs.len()) > all {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        values.iter_mut().for_each(|value| *value = value.abs());
        let dark = pairs.iter().filter(|[own, _]| *own <= median);
        let grain = quantile(&mut dark.map(|[own, next]| (own - next).abs()).collect::<Vec<_>>(), 0.5);
        Self {
            low,
            high,
            median,
            size: quantile(&mut values, 0.5),
            grain,
            encoding: (low, high),
            is_whole: false,
        }
    }

    fn is_encoded_unlike(&self, other: &Self) -> bool {
        let apart = |a: f32, b: f32| (a / b).max(b / a);
        let shared = apart(self.size, other.size);
        shared > OTHER_ENCODING && apart(self.size / self.encoding.1, other.size / other.encoding.1) < shared
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            median: self.median.max(other.median),
            grain: self.grain.max(other.grain),
            encoding: (self.encoding.0.min(other.encoding.0), self.encoding.1.max(other.encoding.1)),
            ..*self
        }
    }

    fn tone(&self, narrow: f32) -> Tone {
        let Self { low, high, encoding: (black, white), .. } = *self;
        let (span, least_span) = (high - low, if self.is_whole { 255.0 / MAX_GAIN } else { 0.0 });
        let knee = (self.median - low).max(NOISE_SPAN * self.grain).max(least_span / MAX_GAIN);
        // What fits in bytes loses nothing on a straight line, however dark it is.
        let is_deep = !self.is_whole || white > 255.0;
        if is_deep && knee > 0.0 && span.is_finite() && span > HIGH_RANGE * knee {
            Tone { black: low, white: high, knee: Some(knee) }
        } else if is_deep && span > 0.0 && span < narrow * (white - black) {
            // The margins keep most of what the thousandths hold.
            let margin = (0.1 * span).max(0.5 * (least_span - span));
            Tone { black: low - margin, white: high + margin, knee: None }
        } else {
            Tone { black, white, knee: None }
        }
    }
}
