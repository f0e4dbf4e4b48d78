//! A frame of any depth and layout as grey or RGB bytes.

use pgmflow_core::support::{for_each_row, luma_row};
use pgmflow_core::{ChannelOrder, FrameView, Plane, Samples, Simd, View};

use super::tone::Tone;

/// Whether a frame of three or four channels holds no colour.
pub(super) fn is_grey(frame: &FrameView<'_>) -> bool {
    fn all_grey<T: Copy + Into<f32>>(view: View<'_, T>) -> bool {
        let same = |a: T, b: T| a.into() == b.into() || a.into().is_nan();
        view.rows().all(|row| {
            row.chunks_exact(view.channels())
                .all(|pixel| same(pixel[0], pixel[1]) && same(pixel[1], pixel[2]))
        })
    }
    match frame.samples() {
        Samples::U8(view) => all_grey(view),
        Samples::U16(view) => all_grey(view),
        Samples::F32(view) => all_grey(view),
        _ => false,
    }
}

/// The frame's own samples, if [`convert`] would only copy them.
pub(super) fn as_they_are(frame: FrameView<'_>, grey: bool) -> Option<View<'_, u8>> {
    let fits = if grey {
        frame.channels() == 1
    } else {
        frame.channels() == 3 && frame.order() == ChannelOrder::Rgb
    };
    match frame.samples() {
        Samples::U8(view) if fits => Some(view),
        _ => None,
    }
}

pub(super) fn convert(frame: FrameView<'_>, tone: Tone, grey: bool, simd: Simd, out: &mut Plane<u8>) {
    let ((width, height), channels) = (frame.size(), frame.channels());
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
                    scaled = tone.apply(view.row(y));
                    &scaled
                }
                Samples::F32(view) => {
                    scaled = tone.apply(view.row(y));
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
fn to_rgb(row: &[u8], channels: usize, reversed: bool, out: &mut [u8]) {
    for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(row.chunks_exact(channels)) {
        *out = if reversed { [pixel[2], pixel[1], pixel[0]] } else { [pixel[0], pixel[1], pixel[2]] };
    }
}
