//! Layouts that the `tiff` crate cannot decode hold bytes that it can, once their tags call them
//! something simpler.

use std::io::{Cursor, Read, Seek};

use tiff::{
    decoder::Decoder,
    tags::{ByteOrder, Tag},
};

use super::open;
use crate::error::{Error, Result};

const LONG: u64 = 4;

/// A decoder of a copy of the file, in whose first directory these tags each hold one number. A tag that
/// the file lacks stays absent.
pub fn retagged(
    decoder: &mut Decoder<impl Read + Seek>,
    changes: &[(Tag, u32)],
) -> Result<Decoder<Cursor<Vec<u8>>>> {
    let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let count = decoder.image_ifd().directory().len();
    let order = decoder.byte_order();
    let mut bytes = Vec::new();
    decoder.inner().rewind()?;
    decoder.inner().read_to_end(&mut bytes)?;

    let encode = |value: u64, length: usize| match order {
        ByteOrder::LittleEndian => value.to_le_bytes()[..length].to_vec(),
        ByteOrder::BigEndian => value.to_be_bytes()[8 - length..].to_vec(),
    };
    // The bytes that count the entries, and those of an entry's count and of its value.
    let is_big = bytes.get(2..4) == Some(&encode(43, 2));
    let (head, word) = if is_big { (8, 8) } else { (2, 4) };
    let entries = bytes.get_mut(directory + head..).ok_or_else(Error::truncated)?;
    for entry in entries.chunks_exact_mut(4 + 2 * word).take(count) {
        for &(tag, value) in changes {
            if entry.starts_with(&encode(tag.to_u16().into(), 2)) {
                let rest = [encode(LONG, 2), encode(1, word), encode(value.into(), 4)].concat();
                entry[2..][..rest.len()].copy_from_slice(&rest);
            }
        }
    }
    open(Cursor::new(bytes))
}
