mod complete;
mod exr;
mod orientation;
mod read;
mod tiff;
mod write;

use pgmflow_core::limits::{MAX_PIXELS, MAX_SIDE};
use pgmflow_core::{FrameView, Plane, Samples, View};

pub(crate) use read::decode;
pub use read::{is_picture, read_frame, read_mask};
pub use write::{check_picture_name, encode_png, write_frame, write_picture};
pub(crate) use write::{encode, encode_as};

use crate::error::{Error, ErrorKind};

/// The channels of a pixel that are not alpha.
fn color_channels(channels: usize) -> usize {
    if channels < 3 { 1 } else { 3 }
}

/// Calls `value` on every sample, and packs the results.
fn map_samples<T: Copy + Default>(frame: FrameView, value: impl Fn(f32) -> T) -> Plane<T> {
    fn map<S: Copy + Into<f32>, T: Copy + Default>(view: View<S>, value: impl Fn(f32) -> T) -> Plane<T> {
        let mut plane = Plane::new(view.width(), view.height(), view.channels());
        let samples = view.rows().flatten();
        plane.as_mut_slice().iter_mut().zip(samples).for_each(|(out, &sample)| *out = value(sample.into()));
        plane
    }
    match frame.samples() {
        Samples::U8(view) => map(view, value),
        Samples::U16(view) => map(view, value),
        Samples::F32(view) => map(view, value),
        _ => unreachable!("this crate is released together with the core"),
    }
}

/// The sample that stands for white. Floats are taken as 0 to 1, bright highlights allowed, or as 0 to 255.
fn white(frame: FrameView) -> f32 {
    match frame.samples() {
        Samples::U16(_) => 65535.0,
        Samples::F32(view) => match view.rows().flatten().fold(0.0_f32, |most, &sample| most.max(sample)) {
            ..=16.0 => 1.0,
            most => most.max(255.0),
        },
        _ => 255.0,
    }
}

/// The frame with 8 bits a sample.
fn to_bytes(frame: FrameView) -> Plane<u8> {
    if let Samples::U8(view) = frame.samples() {
        return view.to_plane();
    }
    let gain = 255.0 / white(frame);
    map_samples(frame, |sample| (sample * gain + 0.5) as u8)
}

/// Like [`to_bytes`], but so bright that 10 or 12 bits in 16 can be seen.
pub(crate) fn to_visible_bytes(frame: FrameView) -> Plane<u8> {
    let Samples::U16(view) = frame.samples() else { return to_bytes(frame) };
    let pixels = view.rows().flat_map(|row| row.chunks_exact(view.channels()));
    let most = pixels
        .flat_map(|pixel| &pixel[..color_channels(view.channels())])
        .fold(255, |most, &sample| sample.max(most));
    map_samples(frame, |sample| (sample * 255.0 / f32::from(most) + 0.5) as u8)
}

/// The largest colour channel of each pixel, from 0 for black to 1 for white.
pub(crate) fn brightness(frame: FrameView) -> Plane<f32> {
    let white = white(frame);
    let samples = map_samples(frame, |sample| sample / white);
    let colors = color_channels(frame.channels());
    Plane::from_fn(samples.width(), samples.height(), |x, y| {
        samples.view().pixel(x, y)[..colors].iter().fold(0.0, |most: f32, &sample| most.max(sample))
    })
}

/// Not a `From`, which would put `image` in the public interface.
fn image_error(error: image::ImageError) -> Error {
    match error {
        image::ImageError::IoError(error) => error.into(),
        image::ImageError::Unsupported(error) => Error::unsupported(error),
        image::ImageError::Limits(_) => Error::new(
            ErrorKind::TooLarge,
            format!(
                "is past the limit of {MAX_PIXELS} pixels and {MAX_SIDE} pixels a side, or its metadata is huge"
            ),
        ),
        error => Error::invalid(format!("the picture is damaged or truncated ({error})")),
    }
}
