use std::{
    panic::{self, AssertUnwindSafe},
    path::Path,
};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use pgmflow_core::{Frame, Plane, Sample, Samples, limits};

use super::{
    brightness, color_channels, image_error,
    orientation::{self, upright},
};
use crate::{
    error::{Error, Result, about},
    input::Input,
};

/// Reads a PNG, JPEG, TIFF, BMP, PNM, WebP or EXR picture, whatever its name, and turns it upright
/// by its EXIF orientation. Channels and sample type stay as they are in the file.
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
    if signature.starts_with(b"II+\0") || signature.starts_with(b"MM\0+") {
        return Ok(ImageFormat::Tiff);
    }
    image::guess_format(&signature).ok().filter(ImageFormat::reading_enabled).ok_or_else(|| {
        Error::unsupported("is not a picture in a known format (PNG, JPEG, TIFF, BMP, PNM, WebP or EXR)")
    })
}

pub(crate) fn decode(input: &mut Input) -> Result<Frame> {
    // The decoders are other crates', and one odd file must not end the run of a whole clip.
    panic::catch_unwind(AssertUnwindSafe(|| decode_by_format(input))).unwrap_or_else(|_| {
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
        ImageFormat::Tiff => super::tiff::decode(input, |input| decode_with_image(input, ImageFormat::Tiff))?,
        ImageFormat::OpenExr => match super::exr::decode_if_grey(input)? {
            Some(frame) => frame,
            None => decode_with_image(input, ImageFormat::OpenExr)?,
        },
        format => decode_with_image(input, format)?,
    };
    check_finite(&frame)?;
    Ok(frame)
}

fn decode_with_image(input: &mut Input, format: ImageFormat) -> Result<Frame> {
    let mut reader = ImageReader::with_format(&mut input.reader, format);
    if format == ImageFormat::Tiff {
        // Only this decoder counts the pixels against the allowance, whose default would refuse 8K floats.
        let mut allowed = Limits::no_limits();
        allowed.max_alloc = Some(2 * 16 * limits::MAX_PIXELS as u64);
        reader.limits(allowed);
    }
    let mut decoder = reader.into_decoder().map_err(image_error)?;
    let (width, height) = decoder.dimensions();
    check_claim(width as usize, height as usize, format, input.length)?;
    // Damaged metadata does not spoil the pixels. That of a PNG is read with its chunks.
    let orientation = if format == ImageFormat::Png { None } else { orientation::stated_by(&mut decoder) };
    upright(into_frame(DynamicImage::from_decoder(decoder).map_err(image_error)?)?, orientation.unwrap_or(1))
}

/// Refuses a size that is past the limits, or more than the format's best compression fits in the file.
pub(super) fn check_claim(width: usize, height: usize, format: ImageFormat, length: u64) -> Result<()> {
    limits::check_size(width, height)?;
    let most_pixels_a_byte = match format {
        ImageFormat::Pnm => 8,
        // A bit for each block of 8 x 8.
        ImageFormat::Jpeg => 512,
        // Deflate reaches 1032 to 1.
        ImageFormat::Png => 8 * 1032,
        // These have codes for "the rest is the same".
        _ => u64::MAX,
    };
    if (width * height) as u64 > length.saturating_mul(most_pixels_a_byte) {
        let cause = format!("the file is truncated: {length} bytes cannot hold {width} x {height} pixels");
        return Err(Error::invalid(cause));
    }
    Ok(())
}

pub(super) fn frame_of<T: Sample>(samples: Vec<T>, [width, height, channels]: [usize; 3]) -> Result<Frame> {
    Ok(Frame::new(Plane::from_vec(samples, width, height, channels)?)?)
}

fn into_frame(picture: DynamicImage) -> Result<Frame> {
    let shape = [picture.width(), picture.height(), picture.color().channel_count().into()];
    let shape = shape.map(|length| length as usize);
    match picture {
        DynamicImage::ImageLuma8(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageLumaA8(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageRgb8(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageRgba8(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageLuma16(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageLumaA16(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageRgb16(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageRgba16(buffer) => frame_of(buffer.into_raw(), shape),
        DynamicImage::ImageRgb32F(buffer) => frame_of(buffer.into_raw(), shape),
        other => frame_of(other.into_rgba32f().into_raw(), [shape[0], shape[1], 4]),
    }
}

fn check_finite(frame: &Frame) -> Result<()> {
    let Samples::F32(view) = frame.view().samples() else { return Ok(()) };
    let colors = color_channels(view.channels());
    for (y, row) in view.rows().enumerate() {
        for (x, pixel) in row.chunks_exact(view.channels()).enumerate() {
            if let Some(sample) = pixel[..colors].iter().find(|sample| !sample.is_finite()) {
                let what = if sample.is_nan() { "NaN" } else { "infinite" };
                return Err(Error::invalid(format!("the sample at ({x}, {y}) is {what}")));
            }
        }
    }
    Ok(())
}
