//! Brings frames of any depth and layout to the bytes that the stages take.

use pgmflow_core::support::{for_each_row, luma_row, round_small};
use pgmflow_core::{ChannelOrder, FrameView, Plane, Samples, Simd, View};

use crate::stages::Pair;
use crate::{Error, WhichFrame};

/// A frame as grey or RGB bytes.
#[derive(Debug, Default)]
pub(crate) struct Loaded {
    pub(crate) image: Plane<u8>,
    /// Changes whenever the content may have.
    pub(crate) stamp: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Intake {
    pub(crate) frames: [Loaded; 2],
    last_stamp: u64,
}

impl Intake {
    pub(crate) fn pair(&self, seed: u64) -> Pair<'_> {
        Pair { first: self.frames[0].image.view(), second: self.frames[1].image.view(), seed }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.frames[0].image.size()
    }

    pub(crate) fn load(&mut self, pair: [FrameView<'_>; 2], simd: Simd) -> Result<(), Error> {
        if pair[0].size() != pair[1].size() {
            return Err(Error::SizeMismatch { first: pair[0].size(), second: pair[1].size() });
        }
        let ranges = shared_ranges(pair)?;
        let grey = pair.iter().any(|frame| frame.channels() < 3) || pair.iter().any(is_grey);
        let [first, second] = &mut self.frames;
        self.last_stamp += 2;
        convert(pair[0], ranges[0], grey, simd, &mut first.image);
        // In a sequence this frame was the second one last time, and what was made of it still holds.
        first.stamp =
            if second.stamp != 0 && first.image == second.image { second.stamp } else { self.last_stamp - 1 };
        convert(pair[1], ranges[1], grey, simd, &mut second.image);
        second.stamp = self.last_stamp;
        Ok(())
    }
}

/// The samples that become 0 and 255.
type Range = (f32, f32);

/// Frames of one number type share a range, so that equal samples stay equal.
fn shared_ranges(pair: [FrameView<'_>; 2]) -> Result<[Range; 2], Error> {
    let [first, second] = [range(pair[0], WhichFrame::First)?, range(pair[1], WhichFrame::Second)?];
    let alike = std::mem::discriminant(&pair[0].samples()) == std::mem::discriminant(&pair[1].samples());
    let joined = (first.0.min(second.0), first.1.max(second.1));
    // Floats in 0..1 beside floats in 0..255 are two conventions, not one dark frame.
    let conventions_differ =
        matches!(pair[0].samples(), Samples::F32(_)) && first.1.min(second.1) == 1.0 && joined.1 == 255.0;
    Ok(if alike && !conventions_differ { [joined; 2] } else { [first, second] })
}

fn range(frame: FrameView<'_>, which: WhichFrame) -> Result<Range, Error> {
    match frame.samples() {
        Samples::U16(view) => {
            let used = view
                .rows()
                .map(|row| color_samples(row, view.channels()).fold(0, |all, value| all | value))
                .fold(0, |all, row| all | row);
            let bits = (u16::BITS - used.leading_zeros()).next_multiple_of(2).max(8);
            Ok((0.0, ((1_u32 << bits) - 1) as f32))
        }
        Samples::F32(view) => float_range(view, which),
        _ => Ok((0.0, 255.0)),
    }
}

/// A usual convention if the samples fit one, and otherwise their own span. The brightest and darkest
/// thousandth do not count, so that a highlight cannot push the rest of a picture into black.
fn float_range(view: View<'_, f32>, frame: WhichFrame) -> Result<Range, Error> {
    const MAX_SAMPLES: usize = 1 << 14;
    let channels = view.channels();
    for (y, row) in view.rows().enumerate() {
        if !row.iter().fold(true, |finite, value| finite & value.is_finite()) {
            let bad = row
                .chunks_exact(channels)
                .position(|pixel| color_samples(pixel, channels).any(|value| !value.is_finite()));
            if let Some(x) = bad {
                return Err(Error::NonFinite { frame, x, y });
            }
        }
    }
    let step = (view.width() * view.height() / MAX_SAMPLES).isqrt() + 1;
    let pixels = view.rows().step_by(step).flat_map(|row| row.chunks_exact(channels).step_by(step));
    let mut samples: Vec<f32> = pixels.flat_map(|pixel| color_samples(pixel, channels)).collect();
    let (skipped, last) = (samples.len() / 1000, samples.len() - 1);
    let low = *samples.select_nth_unstable_by(skipped, f32::total_cmp).1;
    let high = *samples.select_nth_unstable_by(last - skipped, f32::total_cmp).1;
    let white = match high {
        0.05..=1.05 => 1.0,
        32.0..=268.0 => 255.0,
        _ => high,
    };
    // Resampling rings a little below zero; only data that is signed moves the black point.
    Ok((if low < -0.1 * white { low } else { 0.0 }, white))
}

/// The samples of a row without its alpha.
fn color_samples<T: Copy>(row: &[T], channels: usize) -> impl Iterator<Item = T> {
    let colors = if channels < 3 { 1 } else { 3 };
    row.chunks_exact(channels).flat_map(move |pixel| pixel[..colors].iter().copied())
}

/// Whether a frame of three or four channels holds no colour.
fn is_grey(frame: &FrameView<'_>) -> bool {
    fn all_grey<T: Copy + PartialEq>(view: View<'_, T>) -> bool {
        view.rows().all(|row| {
            row.chunks_exact(view.channels()).all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2])
        })
    }
    match frame.samples() {
        Samples::U8(view) => all_grey(view),
        Samples::U16(view) => all_grey(view),
        Samples::F32(view) => all_grey(view),
        _ => false,
    }
}

fn convert(frame: FrameView<'_>, (black, white): Range, grey: bool, simd: Simd, out: &mut Plane<u8>) {
    let ((width, height), channels) = (frame.size(), frame.channels());
    let scale = (255.0 / (f64::from(white) - f64::from(black))).min(f32::MAX.into()) as f32;
    let reversed = frame.order() == ChannelOrder::Bgr;
    out.reshape(width, height, if grey { 1 } else { 3 });
    let length = width * out.channels();
    for_each_row(
        simd,
        out.as_mut_slice(),
        length,
        #[inline(always)]
        |y, out| {
            let scaled;
            let bytes = match frame.samples() {
                Samples::U8(view) => view.row(y),
                Samples::U16(view) => {
                    scaled = to_bytes(view.row(y), black, scale);
                    &scaled
                }
                Samples::F32(view) => {
                    scaled = to_bytes(view.row(y), black, scale);
                    &scaled
                }
                _ => unreachable!("the workspace's crates are released together"),
            };
            match channels {
                1 => out.copy_from_slice(bytes),
                2 => out.iter_mut().zip(bytes.as_chunks::<2>().0).for_each(|(out, pixel)| *out = pixel[0]),
                3 if !reversed => luma_row(bytes, out),
                _ if grey => {
                    let mut rgb = vec![0; 3 * width];
                    to_rgb(bytes, channels, reversed, &mut rgb);
                    luma_row(&rgb, out);
                }
                _ => to_rgb(bytes, channels, reversed, out),
            }
        },
    );
}

#[inline(always)]
fn to_bytes<T: Copy + Into<f32>>(row: &[T], black: f32, scale: f32) -> Vec<u8> {
    row.iter().map(|&value| round_small(((value.into() - black) * scale).clamp(0.0, 255.0)) as u8).collect()
}

#[inline(always)]
fn to_rgb(row: &[u8], channels: usize, reversed: bool, out: &mut [u8]) {
    for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(row.chunks_exact(channels)) {
        *out = if reversed { [pixel[2], pixel[1], pixel[0]] } else { [pixel[0], pixel[1], pixel[2]] };
    }
}
