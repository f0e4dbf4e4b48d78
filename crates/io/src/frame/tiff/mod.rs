//! The TIFF files that `image` refuses or misreads: grey floats, doubles, signed and 32-bit integers, grey
//! with alpha, palettes, YCbCr, tiled planes and BigTIFF. Scientific tools write these every day.

mod decoder;
mod expand;
mod no_data;
mod page;
mod pages;
mod ycbcr;

use std::io::{Read, Seek};

use image::ImageFormat;
use pgmflow_core::{Frame, limits};
use tiff::{
    ColorType,
    decoder::{Decoder, DecodingResult},
    tags::{PhotometricInterpretation, Tag},
};

use self::{
    decoder::{GREY, chunk_tags, error, open},
    page::retagged,
};
pub use self::{no_data::NoData, pages::Pages};
use super::{common::decode_with_image, orientation::upright, samples::frame_of};
use crate::{
    error::{Error, ErrorKind, Result},
    input::Input,
};

/// Reads the first page.
pub fn decode(input: &mut Input) -> Result<Frame> {
    check_complete(input)?;
    let expanded = expand::expand(&mut open(&mut input.reader)?)?;
    input.reader.rewind()?;
    match expanded {
        Some(page) => decode_page(&mut Input::from_bytes(page.into_bytes())),
        None => decode_page(input),
    }
}

/// With `image` where that can, and by itself otherwise.
fn decode_page(input: &mut Input) -> Result<Frame> {
    let is_common = !misleads_image(&mut open(&mut input.reader)?);
    input.reader.rewind()?;
    match is_common.then(|| decode_with_image(input, ImageFormat::Tiff)) {
        Some(Err(refusal)) if refusal.kind() == ErrorKind::Unsupported => {
            if has_common_colors(input)? {
                Err(refusal)
            } else {
                decode_uncommon(input)
            }
        }
        Some(result) => result,
        None => decode_uncommon(input),
    }
}

/// Refuses a size past the limits, or one that the strips or tiles in the file cannot hold, and rewinds.
fn check_complete(input: &mut Input) -> Result<()> {
    let mut decoder = open(&mut input.reader)?;
    let (width, height) = decoder.dimensions().map_err(error)?;
    limits::check_size(width as usize, height as usize)?;
    let [offsets, lengths] = chunk_tags(&decoder);
    let (offsets, lengths) =
        (decoder.get_tag_u64_vec(offsets).map_err(error)?, decoder.get_tag_u64_vec(lengths).map_err(error)?);
    let is_cut =
        offsets.iter().zip(lengths).any(|(offset, length)| offset.saturating_add(length) > input.length);
    let bits =
        decoder.get_tag_u16_vec(Tag::BitsPerSample).map_or(1, |bits| bits.into_iter().map(u64::from).sum());
    // LZW reaches about 2,700 to 1. Fax coding, which is for one bit a pixel, does better still.
    let needed =
        if bits > 1 { (u64::from(width) * u64::from(height)).saturating_mul(bits) / (8 * 2700) } else { 0 };
    if is_cut || (input.length < needed && !expand::may_be_tiny(&mut decoder)) {
        return Err(Error::truncated());
    }
    Ok(input.reader.rewind()?)
}

/// Kinds that `image` takes on and gets wrong. It reads the bits of 32-bit integers as floats.
fn misleads_image(decoder: &mut Decoder<impl Read + Seek>) -> bool {
    let is_deep = matches!(decoder.colortype(), Ok(ColorType::RGB(32) | ColorType::RGBA(32)));
    let is_float = decoder.get_tag_u16_vec(Tag::SampleFormat).is_ok_and(|formats| formats.contains(&3));
    (is_deep && !is_float) || padded_height(decoder).is_some()
}

/// Whether the pixels are of a type that only `image` converts, whose refusal then has another cause.
fn has_common_colors(input: &mut Input) -> Result<bool> {
    input.reader.rewind()?;
    Ok(matches!(open(&mut input.reader)?.colortype(), Ok(ColorType::Gray(1) | ColorType::CMYK(_))))
}

fn decode_uncommon(input: &mut Input) -> Result<Frame> {
    input.reader.rewind()?;
    let mut decoder = open(&mut input.reader)?;
    let orientation = decoder.find_tag_unsigned(Tag::Orientation).ok().flatten();
    let interpretation = decoder.get_tag_unsigned(Tag::PhotometricInterpretation).map_err(error)?;
    let rows = decoder.dimensions().map_err(error)?.1;
    let frame = match PhotometricInterpretation::from_u16(interpretation) {
        Some(PhotometricInterpretation::RGBPalette) => palette(decoder),
        kind => {
            let is_ycbcr = kind == Some(PhotometricInterpretation::YCbCr);
            match (ycbcr::subsampling(&mut decoder).filter(|_| is_ycbcr), padded_height(&mut decoder)) {
                (Some(factors), _) => ycbcr::decode_subsampled(decoder, factors),
                (_, Some(padded)) => direct(retagged(&mut decoder, &[(Tag::ImageLength, padded)])?, rows),
                _ => direct(decoder, rows),
            }
        }
    }?;
    upright(frame, orientation.unwrap_or(1))
}

/// The `tiff` crate panics on separate planes whose last row of tiles is partly filled. This is the height
/// that fills it, for such a file.
fn padded_height(decoder: &mut Decoder<impl Read + Seek>) -> Option<u32> {
    let height = decoder.dimensions().ok()?.1;
    let in_planes = decoder.get_tag_u32(Tag::PlanarConfiguration).ok()? == 2
        && decoder.get_tag_u32(Tag::SamplesPerPixel).ok()? > 1;
    let padded = height.checked_next_multiple_of(decoder.get_tag_u32(Tag::TileLength).ok()?)?;
    (in_planes && padded != height).then_some(padded)
}

/// Keeps the first `rows`.
fn direct(mut decoder: Decoder<impl Read + Seek>, rows: u32) -> Result<Frame> {
    let (width, height) = decoder.dimensions().map_err(error)?;
    limits::check_size(width as usize, height as usize)?;
    let color = decoder.colortype().map_err(error)?;
    let channels = match color {
        ColorType::Gray(8 | 16 | 32 | 64) => 1,
        ColorType::Multiband { bit_depth: 8 | 16 | 32 | 64, num_samples: count @ 2..=4 } => count.into(),
        ColorType::RGB(8 | 16 | 32 | 64) | ColorType::YCbCr(8) => 3,
        ColorType::RGBA(8 | 16 | 32 | 64) => 4,
        _ => return Err(Error::unsupported(format!("a TIFF of the colour type {color:?} is not supported"))),
    };
    let mut samples = DecodingResult::U8(Vec::new());
    let planar = decoder.read_image_to_buffer(&mut samples).map_err(error)?.planes > 1;
    let shape = [width as usize, rows as usize, channels];
    macro_rules! floats {
        ($samples:expr) => {
            $samples.into_iter().map(|sample| sample as f32).collect()
        };
    }
    let floats: Vec<f32> = match samples {
        DecodingResult::U8(samples) => {
            let mut samples = interleave(samples, shape, planar);
            if color == ColorType::YCbCr(8) {
                let levels = ycbcr::Levels::of(&mut decoder);
                samples.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = levels.to_rgb(*pixel));
            }
            return frame_of(samples, shape);
        }
        DecodingResult::U16(samples) => return frame_of(interleave(samples, shape, planar), shape),
        DecodingResult::F32(samples) => samples,
        DecodingResult::F16(samples) => samples.into_iter().map(f32::from).collect(),
        DecodingResult::F64(samples) => floats!(samples),
        DecodingResult::U32(samples) => floats!(samples),
        DecodingResult::U64(samples) => floats!(samples),
        DecodingResult::I8(samples) => floats!(samples),
        DecodingResult::I16(samples) => floats!(samples),
        DecodingResult::I32(samples) => floats!(samples),
        DecodingResult::I64(samples) => floats!(samples),
    };
    frame_of(interleave(floats, shape, planar), shape)
}

fn interleave<T: Copy>(samples: Vec<T>, [width, rows, channels]: [usize; 3], planar: bool) -> Vec<T> {
    if !planar {
        return samples;
    }
    let plane = samples.len() / channels;
    let count = plane.min(width * rows) * channels;
    (0..count).map(|index| samples[index % channels * plane + index / channels]).collect()
}

/// The `tiff` crate decodes no palette picture, so it is told that the indices are grey.
fn palette(mut decoder: Decoder<impl Read + Seek>) -> Result<Frame> {
    let colors = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(error)?;
    if colors.len() != 3 * 256 || decoder.get_tag_u32(Tag::SamplesPerPixel).unwrap_or(1) != 1 {
        return Err(Error::unsupported("a TIFF palette is supported only with 8 bits and no alpha"));
    }
    // Against the standard, some writers store bytes. libtiff tells them by the same sign.
    let shift = if colors.iter().all(|&color| color < 256) { 0 } else { 8 };
    let mut decoder = retagged(&mut decoder, &[(Tag::PhotometricInterpretation, GREY)])?;
    let (width, height) = decoder.dimensions().map_err(error)?;
    let DecodingResult::U8(indices) = decoder.read_image().map_err(error)? else {
        return Err(Error::invalid("the TIFF's palette does not fit its samples"));
    };
    let color =
        |index: u8| [0, 256, 512].map(|channel| (colors[channel + usize::from(index)] >> shift) as u8);
    frame_of(indices.into_iter().flat_map(color).collect(), [width as usize, height as usize, 3])
}
