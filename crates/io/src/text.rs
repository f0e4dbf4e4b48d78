use std::{
    io::{Read, Seek},
    path::Path,
};

use crate::{
    error::{Error, ErrorKind, Result, about},
    input::Input,
};

/// Room for the longest match list.
const MAX_TEXT_BYTES: u64 = 1 << 30;

/// Reads text as editors and spreadsheets save it: UTF-8, UTF-16 or UTF-32, with or without a
/// byte-order mark. Every line end becomes `\n`. Letters of a legacy code page become U+FFFD,
/// which harms no number and no key.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    about(path.as_ref(), |path| {
        let mut input = Input::open(path)?;
        if input.length > MAX_TEXT_BYTES {
            let cause = format!("{} bytes is past the limit of {MAX_TEXT_BYTES} for text", input.length);
            return Err(Error::new(ErrorKind::TooLarge, cause));
        }
        let mut bytes = Vec::new();
        input.reader.by_ref().take(1024).read_to_end(&mut bytes)?;
        let encoding = Encoding::of(&bytes);
        check_is_text(&encoding.decode(bytes))?;

        input.reader.rewind()?;
        let mut bytes = Vec::new();
        input.reader.read_to_end(&mut bytes)?;
        Ok(tidy(encoding.decode(bytes)))
    })
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
    Utf32(fn([u8; 4]) -> u32),
}

impl Encoding {
    /// Goes by the byte-order mark, or else by the zero bytes around a first character in ASCII.
    fn of(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, 0, 0, ..] | [1..=u8::MAX, 0, 0, 0, ..] => Self::Utf32(u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=u8::MAX, ..] => Self::Utf32(u32::from_be_bytes),
            [0xff, 0xfe, ..] | [1..=u8::MAX, 0, ..] => Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=u8::MAX, ..] => Self::Utf16(u16::from_be_bytes),
            _ => Self::Utf8,
        }
    }

    fn decode(self, bytes: Vec<u8>) -> String {
        let or_replacement = |letter: Option<char>| letter.unwrap_or(char::REPLACEMENT_CHARACTER);
        match self {
            Self::Utf8 => String::from_utf8(bytes)
                .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
            Self::Utf16(unit) => char::decode_utf16(bytes.as_chunks().0.iter().map(|&bytes| unit(bytes)))
                .map(|letter| or_replacement(letter.ok()))
                .collect(),
            Self::Utf32(unit) => {
                bytes.as_chunks().0.iter().map(|&bytes| or_replacement(char::from_u32(unit(bytes)))).collect()
            }
        }
    }
}

fn check_is_text(start: &str) -> Result<()> {
    if start.starts_with("PK\x03\x04") {
        return Err(Error::unsupported("is a workbook or an archive, not text; save it as CSV"));
    }
    if start.trim_end_matches('\0').contains(|letter| ('\0'..'\t').contains(&letter)) {
        return Err(Error::invalid("is not a text file"));
    }
    Ok(())
}

fn tidy(mut text: String) -> String {
    // DOS tools end a file with Ctrl-Z, and joining files leaves byte-order marks midway.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    let replacements = [("\u{feff}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")];
    for (from, to) in replacements {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    text
}
