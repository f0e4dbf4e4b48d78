use std::io::{BufReader, Read, Seek, SeekFrom};

/// A file that is read a few bytes at a time, at any place.
pub struct Bytes<R> {
    reader: BufReader<R>,
    position: u64,
    pub length: u64,
}

impl<R: Read + Seek> Bytes<R> {
    pub fn new(mut file: R) -> Option<Self> {
        let length = file.seek(SeekFrom::End(0)).ok()?;
        Some(Self { reader: BufReader::new(file), position: length, length })
    }

    /// `count` bytes, or fewer at the end of the file.
    pub fn up_to(&mut self, place: u64, count: u64) -> Option<Vec<u8>> {
        let (place, mut bytes) = (place.min(self.length), Vec::new());
        self.reader.seek_relative(place as i64 - self.position as i64).ok()?;
        self.position = place + self.reader.by_ref().take(count).read_to_end(&mut bytes).ok()? as u64;
        Some(bytes)
    }

    /// `None` past the end of the file.
    pub fn at<const N: usize>(&mut self, place: u64) -> Option<[u8; N]> {
        self.up_to(place, N as u64)?.try_into().ok()
    }

    /// A big-endian number of `N` bytes.
    pub fn big<const N: usize>(&mut self, place: u64) -> Option<u64> {
        Some(self.at::<N>(place)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A little-endian number of `N` bytes.
    pub fn little<const N: usize>(&mut self, place: u64) -> Option<u64> {
        Some(self.at::<N>(place)?.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }
}
