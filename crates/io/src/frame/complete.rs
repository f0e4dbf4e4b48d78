//! `image` makes up the missing part of a truncated JPEG or WebP, and reports nothing.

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

/// Follows the markers to the end of the picture. Segments are skipped by their length, because a
/// thumbnail in one has an end marker of its own; what follows the end (a phone's video) is ignored.
pub fn check_jpeg(input: &mut Input) -> Result<()> {
    loop {
        input.reader.skip_until(0xff)?;
        let mut marker = input.array()?;
        while marker == [0xff] {
            marker = input.array()?;
        }
        match marker {
            [0xd9] => return Ok(input.reader.rewind()?),
            // An escaped 0xff in the scan, restarts and the start carry no length.
            [0x00 | 0x01 | 0xd0..=0xd8] => {}
            _ => {
                let length = u16::from_be_bytes(input.array()?);
                let rest = length.checked_sub(2).ok_or_else(|| Error::invalid("the JPEG is damaged"))?;
                input.reader.seek_relative(rest.into())?;
            }
        }
    }
}
