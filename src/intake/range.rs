//! Which samples of a deep frame stand for black and white.

use pgmflow_core::{FrameView, Samples, View};

use crate::{Error, WhichFrame};

/// The samples that become 0 and 255.
pub(super) type Range = (f32, f32);

/// Frames whose usual samples are this many times apart have two encodings, not two exposures.
const OTHER_ENCODING: f32 = 6.0;

/// Frames of one number type share a range, so that equal samples stay equal.
pub(super) fn of_pair([first, second]: [FrameView<'_>; 2]) -> Result<[Range; 2], Error> {
    let alike = std::mem::discriminant(&first.samples()) == std::mem::discriminant(&second.samples());
    let [(first, first_median), (second, second_median)] =
        [of_frame(first, WhichFrame::First)?, of_frame(second, WhichFrame::Second)?];
    let apart = |a: f32, b: f32| (a / b).max(b / a);
    let shared = apart(first_median, second_median);
    let encodings_differ =
        shared > OTHER_ENCODING && apart(first_median / first.1, second_median / second.1) < shared;
    let joined = (first.0.min(second.0), first.1.max(second.1));
    Ok(if alike && !encodings_differ { [joined; 2] } else { [first, second] })
}

/// A usual convention if the samples fit one, and otherwise their own span; and their median size.
fn of_frame(frame: FrameView<'_>, which: WhichFrame) -> Result<(Range, f32), Error> {
    match frame.samples() {
        Samples::U16(view) => {
            let Spread { median, high, .. } = Spread::of(view);
            let bits = (u16::BITS - (high as u16).leading_zeros()).next_multiple_of(2).max(8);
            Ok(((0.0, ((1_u32 << bits) - 1) as f32), median))
        }
        Samples::F32(view) => {
            check_finite(view, which)?;
            let Spread { low, median, high } = Spread::of(view);
            let white = match high {
                0.05..=1.05 => 1.0,
                32.0..=268.0 => 255.0,
                _ => high,
            };
            // Resampling rings a little below zero; only data that is signed moves the black point.
            Ok(((if low < -0.1 * white { low } else { 0.0 }, white), median))
        }
        _ => Ok(((0.0, 255.0), 1.0)),
    }
}

/// Of the samples that are not zero. The brightest and darkest thousandth do not count, so that a highlight
/// or a hot pixel cannot push the rest of a picture into black.
#[derive(Default)]
struct Spread {
    low: f32,
    high: f32,
    /// Without its sign.
    median: f32,
}

impl Spread {
    fn of<T: Copy + Into<f32>>(view: View<'_, T>) -> Self {
        const MAX_PIXELS: usize = 1 << 14;
        const MIN_SAMPLES: usize = 1000;
        let channels = view.channels();
        let every = |step: usize| {
            let pixels = view.rows().step_by(step).flat_map(|row| row.chunks_exact(channels).step_by(step));
            let samples = pixels.flat_map(|pixel| colors(pixel)).map(|&sample| sample.into());
            samples.filter(|&sample| sample != 0.0).collect::<Vec<f32>>()
        };
        let mut samples = every((view.width() * view.height() / MAX_PIXELS).isqrt() + 1);
        // A grid can miss all of a few particles on black.
        if samples.len() < MIN_SAMPLES {
            samples = every(1);
        }
        let Some(last) = samples.len().checked_sub(1) else { return Self::default() };
        let skipped = samples.len() / 1000;
        let low = *samples.select_nth_unstable_by(skipped, f32::total_cmp).1;
        let high = *samples.select_nth_unstable_by(last - skipped, f32::total_cmp).1;
        let median = samples.select_nth_unstable_by(last / 2, |a, b| a.abs().total_cmp(&b.abs())).1.abs();
        Self { low, high, median }
    }
}

fn check_finite(view: View<'_, f32>, frame: WhichFrame) -> Result<(), Error> {
    for (y, row) in view.rows().enumerate() {
        // The fold vectorises; the search runs only on a row that has a fault, if only in its alpha.
        if !row.iter().fold(true, |finite, value| finite & value.is_finite()) {
            let is_bad = |pixel: &[f32]| colors(pixel).iter().any(|value| !value.is_finite());
            if let Some(x) = row.chunks_exact(view.channels()).position(is_bad) {
                return Err(Error::NonFinite { frame, x, y });
            }
        }
    }
    Ok(())
}

/// A pixel without its alpha.
fn colors<T>(pixel: &[T]) -> &[T] {
    &pixel[..if pixel.len() < 3 { 1 } else { 3 }]
}
