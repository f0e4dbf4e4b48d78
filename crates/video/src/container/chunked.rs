//! Containers that state the length of their frames' data, or mark its end. An index that is lost
//! after that costs no frame.

use std::io::{Read, Seek};

use super::bytes::Bytes;

/// Whether a `movi` list reaches past the end. A long file has several, each in a `RIFF` of its own.
pub fn avi_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    /// What a writer that cannot seek back leaves in place of a length.
    const UNKNOWN: u64 = u32::MAX as u64;
    let mut start = 0;
    loop {
        let (kind, size) = (file.at(start)?, file.little::<4>(start + 4)?);
        if &kind == b"LIST" && file.at(start + 8)? == *b"movi" && start + 8 + size > file.length {
            return Some(size != UNKNOWN);
        }
        start += if &kind == b"RIFF" { 12 } else { 8 + size + size % 2 };
    }
}

/// The header object is followed by the data object, each with a name of 16 bytes and its length.
pub fn asf_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    let data = file.little::<8>(16)?;
    Some(data.checked_add(file.little::<8>(data.checked_add(16)?)?)? > file.length)
}

pub fn png_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    let mut start = 8;
    while let Some(kind) = file.at(start + 4) {
        if &kind == b"IEND" {
            return Some(false);
        }
        start += 12 + file.big::<4>(start)?;
    }
    Some(true)
}

/// Whether the file ends within a block. Some writers leave out the mark after the last.
pub fn gif_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    let palette = |flags: u64| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let mut start = 13 + palette(file.big::<1>(10)?);
    loop {
        start += match file.at(start)? {
            [b'!'] => 2,
            [b','] => 11 + file.big::<1>(start + 9).map_or(0, palette),
            _ => return Some(false),
        };
        loop {
            let Some(length) = file.big::<1>(start) else { return Some(true) };
            start += 1 + length;
            if length == 0 {
                break;
            }
        }
    }
}
