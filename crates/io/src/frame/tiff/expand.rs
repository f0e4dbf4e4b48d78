//! Strips and tiles that are decompressed here, before the `tiff` crate sees them. It reads LZW a row at a
//! time, and then takes some whole tiles for truncated ones (image-rs/image-tiff#395). It has no LZMA, has
//! Zstandard only through a C library, and fails on the empty tiles of a sparse file.

use std::io::{Read, Seek};

use flate2::read::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;
use tiff::{
    decoder::{ChunkType, Decoder},
    tags::{CompressionMethod, PhotometricInterpretation, Tag},
};
use weezl::{BitOrder, LzwStatus};

use super::{
    decoder::{chunk_tags, error},
    page::{Page, check_bytes},
    ycbcr,
};
use crate::error::{Error, Result};

const LZMA: u16 = 34925;
const ZSTD: u16 = 50000;
const DEFLATE: [u16; 2] = [8, 32946];

/// Whether a small file can hold a page of any size: by its compression, or by leaving tiles out.
pub fn may_be_tiny(decoder: &mut Decoder<impl Read + Seek>) -> bool {
    matches!(decoder.get_tag_unsigned(Tag::Compression), Ok(LZMA | ZSTD | 50001)) || is_sparse(decoder)
}

/// GDAL stores nothing for a tile that is all zero, or all without data.
fn is_sparse(decoder: &mut Decoder<impl Read + Seek>) -> bool {
    let [offsets, lengths] = chunk_tags(decoder).map(|tag| decoder.get_tag_u64_vec(tag).unwrap_or_default());
    offsets.into_iter().zip(lengths).any(|chunk| chunk == (0, 0))
}

/// The decoder's page without compression, if it is of these kinds.
pub fn expand(decoder: &mut Decoder<impl Read + Seek>) -> Result<Option<Page>> {
    let (plain, lzw_method) = (CompressionMethod::None.to_u16(), CompressionMethod::LZW.to_u16());
    let method = decoder.get_tag_unsigned(Tag::Compression).unwrap_or(plain);
    let has_holes = (method == plain || DEFLATE.contains(&method)) && is_sparse(decoder);
    if !has_holes && ![lzw_method, LZMA, ZSTD].contains(&method) {
        return Ok(None);
    }
    let (layout, mut page) = (Layout::of(decoder)?, Page::copy(decoder)?);
    check_bytes(layout.bytes(layout.rows).saturating_mul(page.chunks.len() as u64))?;
    let mut lzw = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    for (index, chunk) in (0..).zip(&mut page.chunks) {
        let needed = layout.bytes(layout.rows_in_use(index));
        let mut bytes = vec![0; if layout.is_tiled { layout.bytes(layout.rows) } else { needed } as usize];
        let (mut codes, used) = (chunk.as_slice(), &mut bytes[..needed as usize]);
        match method {
            _ if codes.is_empty() => {}
            _ if method == lzw_method => decompress(&mut lzw, codes, &mut bytes, needed as usize)?,
            _ if method == plain => codes.read_exact(used)?,
            ZSTD => StreamingDecoder::new(codes).map_err(damaged)?.read_exact(used).map_err(damaged)?,
            LZMA => {
                let mut rest = bytes.as_mut_slice();
                lzma_rs::xz_decompress(&mut codes, &mut rest).map_err(damaged)?;
                if rest.len() + needed as usize > bytes.len() {
                    return Err(Error::truncated());
                }
            }
            _ => ZlibDecoder::new(codes).read_exact(used).map_err(damaged)?,
        }
        *chunk = bytes;
    }
    page.set(Tag::Compression, CompressionMethod::None.to_u16().into());
    Ok(Some(page))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the picture is damaged ({cause})"))
}

/// As libtiff does, this asks for no end code, and minds nothing after the `needed` bytes.
fn decompress(
    lzw: &mut weezl::decode::Decoder,
    mut codes: &[u8],
    bytes: &mut [u8],
    needed: usize,
) -> Result<()> {
    lzw.reset();
    let mut filled = 0;
    while filled < needed {
        let step = lzw.decode_bytes(codes, &mut bytes[filled..]);
        (codes, filled) = (&codes[step.consumed_in..], filled + step.consumed_out);
        let has_moved = step.consumed_in + step.consumed_out > 0;
        match step.status {
            _ if filled >= needed => {}
            Err(cause) => return Err(damaged(cause)),
            Ok(LzwStatus::Ok) => {}
            Ok(LzwStatus::NoProgress) if has_moved => {}
            Ok(_) => return Err(Error::truncated()),
        }
    }
    Ok(())
}

/// The shape of a page's strips or tiles.
struct Layout {
    is_tiled: bool,
    rows: u64,
    /// How many lie side by side, and the height that they cover.
    across: u64,
    height: u64,
    /// Subsampled chroma stores several rows as one line.
    rows_a_line: u64,
    line_bytes: u64,
}

impl Layout {
    fn of(decoder: &mut Decoder<impl Read + Seek>) -> Result<Self> {
        let wide = |(a, b): (u32, u32)| (u64::from(a.max(1)), u64::from(b.max(1)));
        let (width, height) = wide(decoder.dimensions().map_err(error)?);
        let (columns, rows) = wide(decoder.chunk_dimensions());
        let is_tiled = decoder.get_chunk_type() == ChunkType::Tile;
        let bits = decoder.get_tag_u64_vec(Tag::BitsPerSample).ok().and_then(|bits| bits.first().copied());
        let mut tag = |tag| decoder.get_tag_unsigned::<u16>(tag).unwrap_or(1);
        let samples = if tag(Tag::PlanarConfiguration) == 2 { 1 } else { tag(Tag::SamplesPerPixel) };
        let is_ycbcr = tag(Tag::PhotometricInterpretation) == PhotometricInterpretation::YCbCr.to_u16();
        let (rows_a_line, line_samples) = match ycbcr::subsampling(decoder).filter(|_| is_ycbcr) {
            Some(factors) => {
                let (across, down) = wide(factors.into());
                (down, columns.div_ceil(across).saturating_mul(across * down + 2))
            }
            None => (1, columns * u64::from(samples)),
        };
        Ok(Self {
            is_tiled,
            rows: if is_tiled { rows } else { rows.min(height) },
            across: width.div_ceil(columns),
            height,
            rows_a_line,
            line_bytes: line_samples.saturating_mul(bits.unwrap_or(1)).div_ceil(8),
        })
    }

    fn rows_in_use(&self, chunk: u64) -> u64 {
        let top = chunk / self.across % self.height.div_ceil(self.rows) * self.rows;
        self.rows.min(self.height - top)
    }

    fn bytes(&self, rows: u64) -> u64 {
        rows.div_ceil(self.rows_a_line).saturating_mul(self.line_bytes)
    }
}
