use std::{
    panic::{self, AssertUnwindSafe},
    path::Path,
};

use image::{ImageFormat, ImageReader};
use pgmflow_core::{Frame, Plane, Samples};

use super::{
    common::decode_with_image,
    orientation::{self, upright},
    refusal::image_error,
    samples::{brightness, color_channels},
};
use crate::{
    error::{Error, Result, about},
    input::Input,
};

/// Reads a PNG, JPEG, TIFF, BMP, PNM, WebP or EXR picture, whatever its name, and turns it upright
/// by its EXIF orientation. Channels and sample type stay as they are in the file, but that a TIFF with
/// GDAL's no-data tag becomes floats, with NaN for that value.
pub fn read_frame(path: impl AsRef<Path>) -> Result<Frame> {
    about(path.as_ref(), |path| decode(&mut Input::open(path)?))
}

/// Reads a picture as one channel: 0 where it is black, and 255 elsewhere.
pub fn read_mask(path: impl AsRef<Path>) -> Result<Plane<u8>> {
    let brightness = brightness(read_frame(path)?.view());
    let (width, height) = brightness.size();
    Ok(Plane::from_fn(width, height, |x, y| if brightness.row(y)[x] > 0.0 { 255 } else { 0 }))
}

/// Whether the file starts with the header of a picture that [`read_frame`] knows. Its pixels are not read.
pub fn is_picture(path: impl AsRef<Path>) -> bool {
    let check = || {
        let mut input = Input::open(path.as_ref())?;
        match format_of(&mut input)? {
            // Plain text can start with the two letters of these.
            format @ (ImageFormat::Bmp | ImageFormat::Pnm) => ImageReader::with_format(input.reader, format)
                .into_dimensions()
                .map(drop)
                .map_err(image_error),
            _ => Ok(()),
        }
    };
    check().is_ok()
}

fn format_of(input: &mut Input) -> Result<ImageFormat> {
    let signature = input.signature()?;
    if is_tiff(&signature) {
        return Ok(ImageFormat::Tiff);
    }
    // A GIF is a clip, not a frame.
    let is_frame = |format: &ImageFormat| format.reading_enabled() && *format != ImageFormat::Gif;
    image::guess_format(&signature).ok().filter(is_frame).ok_or_else(|| {
        Error::unsupported("is not a picture in a known format (PNG, JPEG, TIFF, BMP, PNM, WebP or EXR)")
    })
}

pub(crate) fn is_tiff(signature: &[u8]) -> bool {
    matches!(signature, [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..])
}

pub(crate) fn decode(input: &mut Input) -> Result<Frame> {
    without_panic(|| decode_by_format(input))
}

/// The decoders are other crates', and one odd file must not end the run of a whole clip.
pub(crate) fn without_panic<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| {
        Err(Error::invalid("the picture is damaged, or of a kind that its decoder fails on"))
    })
}

fn decode_by_format(input: &mut Input) -> Result<Frame> {
    let frame = match format_of(input)? {
        ImageFormat::Jpeg => {
            super::complete::check_jpeg(input)?;
            decode_with_image(input, ImageFormat::Jpeg)?
        }
        ImageFormat::Png => {
            let exif = super::complete::check_png(input)?;
            upright(decode_with_image(input, ImageFormat::Png)?, orientation::in_exif(&exif).unwrap_or(1))?
        }
        ImageFormat::WebP => {
            super::complete::check_webp(input)?;
            decode_with_image(input, ImageFormat::WebP)?
        }
        ImageFormat::Tiff => match (super::tiff::NoData::of(input)?, super::tiff::decode(input)?) {
            (Some(no_data), frame) => no_data.apply(&frame)?,
            (None, frame) => frame,
        },
        ImageFormat::OpenExr => super::exr::decode(input)?,
        format => decode_with_image(input, format)?,
    };
    check_finite(&frame)?;
    Ok(frame)
}

/// NaN marks a sample as missing, but a frame needs some that are not.
fn check_finite(frame: &Frame) -> Result<()> {
    let Samples::F32(view) = frame.view().samples() else { return Ok(()) };
    let (colors, mut has_number) = (color_channels(view.channels()), false);
    for (y, row) in view.rows().enumerate() {
        for (x, pixel) in row.chunks_exact(view.channels()).enumerate() {
            if pixel[..colors].iter().any(|sample| sample.is_infinite()) {
                return Err(Error::invalid(format!("the sample at ({x}, {y}) is infinite")));
            }
            has_number |= !pixel[0].is_nan();
        }
    }
    if has_number { Ok(()) } else { Err(Error::invalid("every sample is NaN")) }
}
