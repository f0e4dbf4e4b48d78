use std::{io::Cursor, path::Path};

use image::{
    ExtendedColorType, ImageEncoder, ImageFormat,
    codecs::{jpeg::JpegEncoder, png},
};
use pgmflow_core::{ChannelOrder, FrameView, Plane, Samples, View};

use super::{
    refusal::image_error,
    samples::{color_channels, map_samples, to_bytes, white},
};
use crate::{
    atomic::write_file,
    error::{Error, Result, about},
};

/// Writes a frame in the format that its extension names: `png`, `jpg`, `tif`, `bmp`, `ppm`, `pgm`,
/// `webp` or `exr`. Samples keep their type if the format has it, and get its nearest otherwise.
pub fn write_frame(path: impl AsRef<Path>, frame: FrameView) -> Result<()> {
    let path = path.as_ref();
    write_file(path, &about(path, |path| encode_as(path, frame))?)
}

/// The bytes that [`write_frame`] gives a file of this name.
pub(crate) fn encode_as(name: &Path, frame: FrameView) -> Result<Vec<u8>> {
    encode(frame, format_of(name)?)
}

/// [`write_frame`] for 8-bit pixels of 1 to 4 channels, such as a mask or a picture of flow.
pub fn write_picture(path: impl AsRef<Path>, picture: View<u8>) -> Result<()> {
    write_frame(&path, about(path.as_ref(), |_| Ok(FrameView::from_view(picture)?))?)
}

/// The bytes of a PNG file with these 8-bit pixels of 1 to 4 channels.
pub fn encode_png(picture: View<u8>) -> Result<Vec<u8>> {
    encode(FrameView::from_view(picture)?, ImageFormat::Png)
}

/// Fails if [`write_frame`] would refuse this name's extension, so that a program can know before its work.
pub fn check_picture_name(path: impl AsRef<Path>) -> Result<()> {
    about(path.as_ref(), format_of).map(drop)
}

fn format_of(path: &Path) -> Result<ImageFormat> {
    Ok(match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
        "png" => ImageFormat::Png,
        "jpg" | "jpeg" => ImageFormat::Jpeg,
        "tif" | "tiff" => ImageFormat::Tiff,
        "bmp" => ImageFormat::Bmp,
        "ppm" | "pgm" | "pnm" => ImageFormat::Pnm,
        "webp" => ImageFormat::WebP,
        "exr" => ImageFormat::OpenExr,
        _ => {
            let cause = "a picture's name must end in .png, .jpg, .tif, .bmp, .ppm, .pgm, .webp or .exr";
            return Err(Error::unsupported(cause));
        }
    })
}

pub(crate) fn encode(frame: FrameView, format: ImageFormat) -> Result<Vec<u8>> {
    use {ExtendedColorType as C, ImageFormat as F};
    let sample_bytes = match (frame.samples(), format) {
        (_, F::OpenExr) | (Samples::F32(_), F::Tiff) => 4,
        (Samples::U16(_) | Samples::F32(_), F::Png | F::Tiff | F::Pnm) => 2,
        _ => 1,
    };
    let channels = match (frame.channels(), format) {
        (channels @ (1 | 2), _) if sample_bytes == 4 => channels + 2,
        (channels, F::Jpeg | F::Pnm) | (channels @ 2, F::Tiff) => color_channels(channels),
        (channels, _) => channels,
    };
    let (order, white) = (frame.order(), white(frame));
    let (samples, colors) = match (frame.samples(), sample_bytes) {
        (_, 1) => (
            pack(to_bytes(frame).view(), channels, order, u8::to_ne_bytes),
            [C::L8, C::La8, C::Rgb8, C::Rgba8],
        ),
        (_, 2) => {
            let plane = map_samples(frame, |sample| (sample * (65535.0 / white) + 0.5) as u16);
            let to_bytes = if format == F::Pnm { u16::to_be_bytes } else { u16::to_ne_bytes };
            (pack(plane.view(), channels, order, to_bytes), [C::L16, C::La16, C::Rgb16, C::Rgba16])
        }
        (samples, _) => {
            let white = if matches!(samples, Samples::F32(_)) { 1.0 } else { white };
            let plane: Plane<f32> = map_samples(frame, |sample| sample / white);
            (
                pack(plane.view(), channels, order, f32::to_ne_bytes),
                [C::Rgb32F, C::Rgba32F, C::Rgb32F, C::Rgba32F],
            )
        }
    };
    let (width, height, color) = (frame.size().0 as u32, frame.size().1 as u32, colors[channels - 1]);
    let mut out = Cursor::new(Vec::new());
    match format {
        // The quickest setting: a clip writes several of these for each pair.
        F::Png => {
            png::PngEncoder::new_with_quality(&mut out, png::CompressionType::Fast, png::FilterType::Up)
                .write_image(&samples, width, height, color)
        }
        F::Jpeg => JpegEncoder::new_with_quality(&mut out, 95).write_image(&samples, width, height, color),
        // `image` writes no 16-bit PPM.
        F::Pnm => {
            let (kind, white) = (if channels == 1 { 5 } else { 6 }, (1 << (8 * sample_bytes)) - 1);
            return Ok([format!("P{kind}\n{width} {height}\n{white}\n").as_bytes(), &samples].concat());
        }
        _ => image::write_buffer_with_format(&mut out, &samples, width, height, color, format),
    }
    .map_err(image_error)?;
    Ok(out.into_inner())
}

/// The samples as bytes, with `channels` a pixel and red first.
fn pack<T: Copy, const N: usize>(
    view: View<T>,
    channels: usize,
    order: ChannelOrder,
    to_bytes: impl Fn(T) -> [u8; N],
) -> Vec<u8> {
    let mut packed = Vec::with_capacity(view.width() * view.height() * channels);
    let sources: &[usize] = match (view.channels(), channels, order) {
        (1 | 2, 1 | 2, _) => &[0, 1],
        (1 | 2, _, _) => &[0, 0, 0, 1],
        (_, _, ChannelOrder::Bgr) => &[2, 1, 0, 3],
        _ => &[0, 1, 2, 3],
    };
    for row in view.rows() {
        if channels == view.channels() && sources[0] == 0 {
            packed.extend(row.iter().map(|&sample| to_bytes(sample)));
        } else {
            for pixel in row.chunks_exact(view.channels()) {
                packed.extend(sources[..channels].iter().map(|&source| to_bytes(pixel[source])));
            }
        }
    }
    packed.into_flattened()
}
