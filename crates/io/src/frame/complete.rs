//! `image` makes up the missing part of a truncated JPEG or WebP, and never reads the end of a PNG.

use std::io::Read;

use image::ImageFormat;
use pgmflow_core::limits;
use zune_jpeg::{
    JpegDecoder,
    errors::DecodeErrors,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

use super::refusal::check_claim;
use crate::{
    error::{Error, Result},
    input::Input,
};

pub fn check_webp(input: &mut Input) -> Result<()> {
    let [_, _, _, _, length @ ..] = input.array::<8>()?;
    // Some writers count a byte of padding that they leave out.
    if input.remaining()? + 1 < u32::from_le_bytes(length).into() {
        return Err(Error::truncated());
    }
    Ok(input.reader.rewind()?)
}

/// Follows the chunks to the last, and returns the EXIF data, which may come after the pixels.
pub fn check_png(input: &mut Input) -> Result<Vec<u8>> {
    const MAX_EXIF_BYTES: u32 = 1 << 20;
    let mut exif = Vec::new();
    input.reader.seek_relative(8)?;
    loop {
        let mut length = u32::from_be_bytes(input.array()?);
        match &input.array()? {
            b"IEND" => return Ok(input.reader.rewind().map(|()| exif)?),
            b"eXIf" if exif.is_empty() => {
                length -=
                    input.reader.by_ref().take(length.min(MAX_EXIF_BYTES).into()).read_to_end(&mut exif)?
                        as u32;
            }
            _ => {}
        }
        input.reader.seek_relative(i64::from(length) + 4)?;
    }
}

pub fn check_jpeg(input: &mut Input) -> Result<()> {
    let (end, scans) = walk_markers(input)?;
    input.reader.rewind()?;
    if scans == 1 && scan_runs_out(input, end)? {
        return Err(Error::invalid("the file is truncated: its data ends before its last rows"));
    }
    Ok(input.reader.rewind()?)
}

/// Where the end marker begins, and the number of scans. Segments are skipped by their length, because a
/// thumbnail in one has an end marker of its own; what follows the end (a phone's video) is ignored.
fn walk_markers(input: &mut Input) -> Result<(u64, usize)> {
    input.reader.seek_relative(2)?;
    let mut scans = 0;
    loop {
        input.reader.skip_until(0xff)?;
        let (mut marker, mut length) = (input.array()?, 2);
        while marker == [0xff] {
            (marker, length) = (input.array()?, length + 1);
        }
        match marker {
            [0xd9] => return Ok((input.reader.stream_position()? - length, scans)),
            // The start of another picture, as in a stream that lost the end of this one.
            [0xd8] => return Err(Error::truncated()),
            // An escaped 0xff in the scan and restarts carry no length.
            [0x00 | 0x01 | 0xd0..=0xd7] => {}
            [kind] => {
                scans += usize::from(kind == 0xda);
                let length = u16::from_be_bytes(input.array()?);
                let rest = length.checked_sub(2).ok_or_else(|| Error::invalid("the JPEG is damaged"))?;
                input.reader.seek_relative(rest.into())?;
            }
        }
    }
}

/// Cameras close a frame that they could not finish with a proper end marker, after which the decoder
/// invents rows. Without the marker, it says when it runs out.
fn scan_runs_out(input: &mut Input, end: u64) -> Result<bool> {
    /// More than the decoder reads ahead.
    const PADDING: usize = 16;
    let mut bytes = Vec::new();
    input.reader.by_ref().take(end).read_to_end(&mut bytes)?;
    bytes.extend([0; PADDING]);
    let options = DecoderOptions::default().set_max_width(limits::MAX_SIDE).set_max_height(limits::MAX_SIDE);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options.set_strict_mode(false));
    // Any other fault is for the real decoding to judge.
    let Some(info) = decoder.decode_headers().ok().and_then(|()| decoder.info()) else { return Ok(false) };
    check_claim(info.width.into(), info.height.into(), ImageFormat::Jpeg, end)?;
    // Luma alone would be quicker, but the decoder then counts too many blocks in some samplings.
    let colors = if info.components == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    decoder.set_options(options.jpeg_set_out_colorspace(colors).set_strict_mode(true));
    Ok(!info.sof.is_progressive()
        && matches!(
            decoder.decode(),
            Err(DecodeErrors::ExhaustedData | DecodeErrors::FormatStatic("Premature end of buffer"))
        ))
}
