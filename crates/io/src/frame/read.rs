use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, metadata::Orientation};
use pgmflow_core::{Frame, Plane, Sample, Samples, limits};

use super::{brightness, color_channels, image_error};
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

pub(crate) fn decode(input: &mut Input) -> Result<Frame> {
    let format = image::guess_format(&input.signature()?).ok().filter(ImageFormat::reading_enabled);
    let format = format.ok_or_else(|| {
        Error::unsupported("is not a picture in a known format (PNG, JPEG, TIFF, BMP, PNM, WebP or EXR)")
    })?;
    if format == ImageFormat::Jpeg {
        super::jpeg::check_complete(input)?;
    }
    let length = input.length;
    let mut reader = ImageReader::with_format(&mut input.reader, format);
    // The default of 512 MiB would refuse 8K floats. Four of them a pixel, and a decoder's copy, fit in this.
    let mut allowed = Limits::no_limits();
    allowed.max_alloc = Some(2 * 16 * limits::MAX_PIXELS as u64);
    reader.limits(allowed);
    let mut decoder = reader.into_decoder().map_err(image_error)?;
    let (width, height) = decoder.dimensions();
    check_claim(width as usize, height as usize, format, length)?;
    // Damaged metadata does not spoil the pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(image_error)?;
    picture.apply_orientation(orientation);
    let frame = into_frame(picture)?;
    check_finite(&frame)?;
    Ok(frame)
}

/// Refuses a size that is past the limits, or more than the format's best compression fits in the file.
fn check_claim(width: usize, height: usize, format: ImageFormat, length: u64) -> Result<()> {
    limits::check_size(width, height)?;
    let most_pixels_a_byte = match format {
        ImageFormat::Pnm => 8,
        // A bit for each block of 8 x 8.
        ImageFormat::Jpeg => 512,
        // Deflate reaches 1032 to 1.
        ImageFormat::OpenExr => 1032,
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

fn into_frame(picture: DynamicImage) -> Result<Frame> {
    fn frame<T: Sample>(samples: Vec<T>, [width, height, channels]: [usize; 3]) -> Result<Frame> {
        Ok(Frame::new(Plane::from_vec(samples, width, height, channels)?)?)
    }
    let shape = [picture.width(), picture.height(), picture.color().channel_count().into()];
    let shape = shape.map(|length| length as usize);
    match picture {
        DynamicImage::ImageLuma8(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageLumaA8(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageRgb8(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageRgba8(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageLuma16(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageLumaA16(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageRgb16(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageRgba16(buffer) => frame(buffer.into_raw(), shape),
        DynamicImage::ImageRgb32F(buffer) => frame(buffer.into_raw(), shape),
        other => frame(other.into_rgba32f().into_raw(), [shape[0], shape[1], 4]),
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
