//! The TIFF files that `image` refuses: grey floats, doubles, signed and 32-bit integers, grey with
//! alpha, palettes, YCbCr and BigTIFF. Scientific tools write these every day.

use std::io::{Cursor, Read, Seek};

use pgmflow_core::{Frame, limits};
use tiff::{
    ColorType, TiffError,
    decoder::{ChunkType, Decoder, DecodingResult, Limits},
    tags::{ByteOrder, PhotometricInterpretation, Tag},
};

use super::{orientation::upright, read::frame_of};
use crate::{
    error::{Error, Result},
    input::Input,
};

/// Refuses a size past the limits, or one that the strips or tiles in the file cannot hold, and rewinds.
pub fn check_complete(input: &mut Input) -> Result<()> {
    let mut decoder = open(&mut input.reader)?;
    let (width, height) = decoder.dimensions().map_err(error)?;
    limits::check_size(width as usize, height as usize)?;
    let (offsets, lengths) = match decoder.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    let (offsets, lengths) =
        (decoder.get_tag_u64_vec(offsets).map_err(error)?, decoder.get_tag_u64_vec(lengths).map_err(error)?);
    let is_cut =
        offsets.iter().zip(lengths).any(|(offset, length)| offset.saturating_add(length) > input.length);
    let bits =
        decoder.get_tag_u16_vec(Tag::BitsPerSample).map_or(1, |bits| bits.into_iter().map(u64::from).sum());
    // LZW reaches about 2,700 to 1. Fax coding, which is for one bit a pixel, does better still.
    let needed =
        if bits > 1 { (u64::from(width) * u64::from(height)).saturating_mul(bits) / (8 * 2700) } else { 0 };
    if is_cut || input.length < needed {
        return Err(Error::truncated());
    }
    Ok(input.reader.rewind()?)
}

/// Call [`check_complete`] first.
pub fn decode(input: &mut Input) -> Result<Frame> {
    input.reader.rewind()?;
    let mut decoder = open(&mut input.reader)?;
    let orientation = decoder.find_tag_unsigned(Tag::Orientation).ok().flatten();
    let interpretation = decoder.get_tag_unsigned(Tag::PhotometricInterpretation).map_err(error)?;
    let is_palette =
        PhotometricInterpretation::from_u16(interpretation) == Some(PhotometricInterpretation::RGBPalette);
    let frame = if is_palette { palette(decoder) } else { direct(decoder) }?;
    upright(frame, orientation.unwrap_or(1))
}

fn open<R: Read + Seek>(reader: R) -> Result<Decoder<R>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 1 << 30;
    limits.intermediate_buffer_size = 1 << 30;
    Ok(Decoder::new(reader).map_err(error)?.with_limits(limits))
}

fn error(error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => error.into(),
        TiffError::UnsupportedError(error) => {
            Error::unsupported(format!("this kind of TIFF is not supported: {error}"))
        }
        error => Error::invalid(format!("the picture is damaged or truncated ({error})")),
    }
}

fn direct(mut decoder: Decoder<impl Read + Seek>) -> Result<Frame> {
    let (width, height) = decoder.dimensions().map_err(error)?;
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
    let shape = [width as usize, height as usize, channels];
    macro_rules! floats {
        ($samples:expr) => {
            $samples.into_iter().map(|sample| sample as f32).collect()
        };
    }
    let floats: Vec<f32> = match samples {
        DecodingResult::U8(samples) => {
            let mut samples = interleave(samples, channels, planar);
            if color == ColorType::YCbCr(8) {
                samples.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = ycbcr_to_rgb(*pixel));
            }
            return frame_of(samples, shape);
        }
        DecodingResult::U16(samples) => return frame_of(interleave(samples, channels, planar), shape),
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
    frame_of(interleave(floats, channels, planar), shape)
}

fn interleave<T: Copy>(samples: Vec<T>, channels: usize, planar: bool) -> Vec<T> {
    if !planar {
        return samples;
    }
    let pixels = samples.len() / channels;
    (0..pixels * channels).map(|index| samples[index % channels * pixels + index / channels]).collect()
}

/// The full-range BT.601 of JPEG.
fn ycbcr_to_rgb(pixel: [u8; 3]) -> [u8; 3] {
    let [luma, blue, red] = pixel.map(f32::from);
    let (blue, red) = (blue - 128.0, red - 128.0);
    [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue].map(|offset| (luma + offset + 0.5) as u8)
}

/// The `tiff` crate decodes no palette picture, so it is given a copy that calls the indices grey.
fn palette(mut decoder: Decoder<impl Read + Seek>) -> Result<Frame> {
    let colors = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(error)?;
    let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let entry = |interpretation| match decoder.byte_order() {
        ByteOrder::LittleEndian => [6, 1, 3, 0, 1, 0, 0, 0, interpretation, 0],
        ByteOrder::BigEndian => [1, 6, 0, 3, 0, 0, 0, 1, 0, interpretation],
    };
    let (as_palette, as_grey) = (entry(3), entry(1));
    let mut bytes = Vec::new();
    decoder.inner().rewind()?;
    decoder.inner().read_to_end(&mut bytes)?;
    let mut entries = bytes.get_mut(directory + 2..).unwrap_or_default().chunks_exact_mut(12);
    match entries.find(|entry| entry.starts_with(&as_palette)) {
        Some(entry) if colors.len() == 3 * 256 => entry[..10].copy_from_slice(&as_grey),
        _ => {
            return Err(Error::unsupported(
                "a TIFF palette is supported only with 8 bits, and not in BigTIFF",
            ));
        }
    }
    let mut decoder = open(Cursor::new(bytes))?;
    let (width, height) = decoder.dimensions().map_err(error)?;
    let DecodingResult::U8(indices) = decoder.read_image().map_err(error)? else {
        return Err(Error::invalid("the TIFF's palette does not fit its samples"));
    };
    let color = |index: u8| [0, 256, 512].map(|channel| (colors[channel + usize::from(index)] >> 8) as u8);
    frame_of(indices.into_iter().flat_map(color).collect(), [width as usize, height as usize, 3])
}
