//! Brings frames of any depth and layout to the bytes that the stages take.

mod range;

use pgmflow_core::support::{for_each_row, luma_row, round_small};
use pgmflow_core::{ChannelOrder, FrameView, Plane, Samples, Simd, View};

use crate::Error;
use crate::stages::Pair;
use range::Range;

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
        let ranges = range::of_pair(pair)?;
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
