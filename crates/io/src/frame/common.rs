//! The pictures that the `image` crate decodes.

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};
use pgmflow_core::{Frame, limits};

use super::{
    orientation::{self, upright},
    refusal::{check_claim, image_error},
    samples::frame_of,
};
use crate::{error::Result, input::Input};

pub fn decode_with_image(input: &mut Input, format: ImageFormat) -> Result<Frame> {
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
