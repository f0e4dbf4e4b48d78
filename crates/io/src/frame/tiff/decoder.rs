//! The `tiff` crate's decoder, with our limits and our errors.

use std::io::{Read, Seek};

use tiff::{
    TiffError, TiffUnsupportedError,
    decoder::{ChunkType, Decoder, Limits},
    tags::Tag,
};

use crate::error::{Error, Result};

/// The photometric interpretation in which black is zero.
pub const GREY: u32 = 1;

pub fn open<R: Read + Seek>(reader: R) -> Result<Decoder<R>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 1 << 30;
    limits.intermediate_buffer_size = 1 << 30;
    Ok(Decoder::new(reader).map_err(error)?.with_limits(limits))
}

pub fn error(error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => error.into(),
        TiffError::UnsupportedError(TiffUnsupportedError::UnknownInterpretation) => Error::unsupported(
            "this TIFF's colour space is not supported; if it is the LogLuv in which older OpenCV saves \
             colour floats, give imwrite [IMWRITE_TIFF_COMPRESSION, 1]",
        ),
        TiffError::UnsupportedError(error) => {
            Error::unsupported(format!("this kind of TIFF is not supported: {error}"))
        }
        error => Error::invalid(format!("the picture is damaged or truncated ({error})")),
    }
}

/// The tags with the offsets and the lengths of the page's strips or tiles.
pub fn chunk_tags(decoder: &Decoder<impl Read + Seek>) -> [Tag; 2] {
    match decoder.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    }
}
