//! Luma and chroma, which is what ffmpeg writes as TIFF for the frames of most videos.

use std::io::{Read, Seek};

use pgmflow_core::Frame;
use tiff::{
    decoder::{ChunkType, Decoder, DecodingResult, ifd::Value},
    tags::{CompressionMethod, Tag},
};

use super::{
    decoder::{GREY, error},
    page::retagged,
};
use crate::{
    error::{Error, Result},
    frame::samples::frame_of,
};

const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);

/// The codes of black and white in luma, then of zero and the most in each chroma.
pub struct Levels([f32; 6]);

impl Levels {
    const FULL: [f32; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];

    pub fn of(decoder: &mut Decoder<impl Read + Seek>) -> Self {
        let Ok(Value::List(values)) = decoder.get_tag(REFERENCE_BLACK_WHITE) else { return Self(Self::FULL) };
        let level = |value| match value {
            Value::Rational(top, bottom @ 1..) => Some(top as f32 / bottom as f32),
            _ => None,
        };
        let levels: Vec<_> = values.into_iter().filter_map(level).collect();
        let rising = |levels: &[f32; 6]| levels.as_chunks().0.iter().all(|[low, high]| low < high);
        Self(levels.try_into().ok().filter(rising).unwrap_or(Self::FULL))
    }

    /// By BT.601.
    pub fn to_rgb(&self, pixel: [u8; 3]) -> [u8; 3] {
        let [luma, blue, red] = [(0, 255.0), (1, 127.0), (2, 127.0)].map(|(channel, span)| {
            let [zero, most] = self.0.as_chunks().0[channel];
            (f32::from(pixel[channel]) - zero) * span / (most - zero)
        });
        [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue]
            .map(|offset| (luma + offset + 0.5) as u8)
    }
}

/// The pixels that share one chroma, across and down, if more than one does. JPEG undoes that by itself.
pub fn subsampling(decoder: &mut Decoder<impl Read + Seek>) -> Option<[u32; 2]> {
    let factors = decoder.get_tag_u32_vec(Tag::ChromaSubsampling).unwrap_or(vec![2, 2]);
    let is_jpeg =
        decoder.get_tag_unsigned(Tag::Compression).ok() == Some(CompressionMethod::ModernJPEG.to_u16());
    factors.try_into().ok().filter(|factors| !is_jpeg && *factors != [1, 1])
}

/// The file holds blocks: the luma of each pixel in one, row by row, then its two chroma values.
pub fn decode_subsampled(mut decoder: Decoder<impl Read + Seek>, [across, down]: [u32; 2]) -> Result<Frame> {
    let (width, height) = decoder.dimensions().map_err(error)?;
    let is_plain = [Tag::PlanarConfiguration, Tag::Predictor]
        .into_iter()
        .all(|tag| decoder.get_tag_u32(tag).unwrap_or(1) == 1);
    if !is_plain
        || decoder.get_chunk_type() != ChunkType::Strip
        || [across, down].iter().any(|factor| ![1, 2, 4].contains(factor))
    {
        return Err(Error::unsupported("a TIFF with subsampled chroma is read only from plain strips"));
    }
    let (levels, block) = (Levels::of(&mut decoder), across * down + 2);
    let (row, strip_rows) = (width.div_ceil(across) * block, decoder.chunk_dimensions().1);
    let as_rows_of_bytes = [
        (Tag::PhotometricInterpretation, GREY),
        (Tag::SamplesPerPixel, 1),
        (Tag::BitsPerSample, 8),
        (Tag::ImageWidth, row),
        (Tag::ImageLength, height.div_ceil(down)),
        (Tag::RowsPerStrip, strip_rows.div_ceil(down)),
    ];
    let bytes = match retagged(&mut decoder, &as_rows_of_bytes)?.read_image().map_err(error)? {
        DecodingResult::U8(bytes) if bytes.len() == (row * height.div_ceil(down)) as usize => bytes,
        _ => return Err(Error::invalid("the TIFF's chroma does not fit its samples")),
    };
    let pixel = |x: u32, y: u32| {
        let block = &bytes[(y / down * row + x / across * block) as usize..][..block as usize];
        let luma = block[(y % down * across + x % across) as usize];
        levels.to_rgb([luma, block[block.len() - 2], block[block.len() - 1]])
    };
    let pixels = (0..height).flat_map(|y| (0..width).flat_map(move |x| pixel(x, y)));
    frame_of(pixels.collect(), [width as usize, height as usize, 3])
}
