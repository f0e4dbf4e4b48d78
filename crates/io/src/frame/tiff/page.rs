//! One page of a TIFF as a file of its own, in memory. Layouts that the `tiff` crate cannot decode hold
//! bytes that it can, once they are decompressed or their tags call them something simpler.

use std::{
    collections::BTreeMap,
    io::{Cursor, Read, Seek, SeekFrom},
};

use tiff::{
    decoder::Decoder,
    tags::{ByteOrder, Tag},
};

use super::decoder::{chunk_tags, error, open};
use crate::error::{Error, ErrorKind, Result};

/// Twice the largest frame of four floats a pixel, for the padding of tiles.
const MAX_BYTES: u64 = 1 << 31;

/// Past any palette or table, so only metadata is left out.
const MAX_TAG_BYTES: u64 = 1 << 19;

/// The tags that describe pixels end here. Later ones are metadata.
const LAST_TAG: u16 = 532;

const LONG: u16 = 4;
const LONG8: u16 = 16;

struct Entry {
    kind: u16,
    count: u64,
    bytes: Vec<u8>,
}

pub struct Page {
    order: ByteOrder,
    entries: BTreeMap<u16, Entry>,
    chunk_tags: [Tag; 2],
    /// The strips or tiles.
    pub chunks: Vec<Vec<u8>>,
}

impl Page {
    /// The page that the decoder is at.
    pub fn copy(decoder: &mut Decoder<impl Read + Seek>) -> Result<Self> {
        Self::copy_following(decoder, 0)
    }

    /// The page whose pixels lie this many `pages` after those of the decoder's, with no tags of its own.
    pub fn copy_following(decoder: &mut Decoder<impl Read + Seek>, pages: u64) -> Result<Self> {
        let (order, chunk_tags) = (decoder.byte_order(), chunk_tags(decoder));
        let [offsets, lengths] = chunk_tags.map(|tag| decoder.get_tag_u64_vec(tag).map_err(error));
        let (offsets, lengths) = (offsets?, lengths?);
        let total = lengths.iter().fold(0, |sum, &length| length.saturating_add(sum));
        check_bytes(total)?;
        let offsets = offsets.into_iter().map(|offset| offset.saturating_add(total.saturating_mul(pages)));
        let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0);
        let file = decoder.inner();
        let chunks = offsets.zip(lengths).map(|(offset, length)| read_at(file, offset, length));
        let mut page =
            Self { order, entries: BTreeMap::new(), chunk_tags, chunks: chunks.collect::<Result<_>>()? };
        page.copy_entries(file, directory)?;
        Ok(page)
    }

    fn copy_entries(&mut self, file: &mut (impl Read + Seek), directory: u64) -> Result<()> {
        // The bytes that count the entries, and those of an entry's count and of its value.
        let is_big = self.number(&read_at(file, 2, 2)?) == 43;
        let (head, word) = if is_big { (8, 8) } else { (2, 4) };
        let entry_bytes = 4 + 2 * word;
        let length = self.number(&read_at(file, directory, head)?).saturating_mul(entry_bytes as u64);
        for entry in read_at(file, directory + head, length)?.chunks_exact(entry_bytes) {
            let (tag, kind) = (self.number(&entry[..2]) as u16, self.number(&entry[2..4]) as u16);
            let (count, value) = (self.number(&entry[4..4 + word]), &entry[4 + word..]);
            let length = count.saturating_mul(match kind {
                1 | 2 | 6 | 7 => 1,
                3 | 8 => 2,
                4 | 9 | 11 => 4,
                5 | 10 | 12 | 16 | 17 => 8,
                _ => continue,
            });
            if (tag > LAST_TAG && tag != Tag::GdalNodata.to_u16()) || length > MAX_TAG_BYTES {
                continue;
            }
            let inline = value.get(..length as usize).map(<[u8]>::to_vec);
            // Damaged metadata does not spoil the pixels.
            if let Some(bytes) = inline.or_else(|| read_at(file, self.number(value), length).ok()) {
                self.entries.insert(tag, Entry { kind, count, bytes });
            }
        }
        Ok(())
    }

    /// Makes the tag hold one number. A tag that the page lacks stays absent.
    pub fn set(&mut self, tag: Tag, value: u32) {
        let bytes = self.encode(value.into(), 4);
        self.entries.entry(tag.to_u16()).and_modify(|entry| *entry = Entry { kind: LONG, count: 1, bytes });
    }

    /// As a BigTIFF: the header, the chunks, the long values, and the directory.
    pub fn into_bytes(mut self) -> Vec<u8> {
        let mark = if matches!(self.order, ByteOrder::LittleEndian) { b"II" } else { b"MM" };
        let mut file = [mark.to_vec(), self.encode(43, 2), self.encode(8, 2), vec![0; 10]].concat();
        file.reserve(self.chunks.iter().map(Vec::len).sum::<usize>() + (1 << 16));
        let (count, mut offsets, mut lengths) = (self.chunks.len() as u64, Vec::new(), Vec::new());
        for chunk in std::mem::take(&mut self.chunks) {
            offsets.extend(self.encode(if chunk.is_empty() { 0 } else { file.len() as u64 }, 8));
            lengths.extend(self.encode(chunk.len() as u64, 8));
            file.extend(chunk);
        }
        for (tag, bytes) in self.chunk_tags.into_iter().zip([offsets, lengths]) {
            self.entries.insert(tag.to_u16(), Entry { kind: LONG8, count, bytes });
        }
        let mut directory = self.encode(self.entries.len() as u64, 8);
        for (&tag, Entry { kind, count, bytes }) in &self.entries {
            directory.extend(
                [self.encode(tag.into(), 2), self.encode((*kind).into(), 2), self.encode(*count, 8)].concat(),
            );
            if bytes.len() <= 8 {
                directory.extend(bytes.iter().chain(&[0; 8]).take(8));
            } else {
                directory.extend(self.encode(file.len() as u64, 8));
                file.extend(bytes);
            }
        }
        let start = self.encode(file.len() as u64, 8);
        file[8..16].copy_from_slice(&start);
        file.extend(directory.into_iter().chain([0; 8]));
        file
    }

    fn encode(&self, value: u64, length: usize) -> Vec<u8> {
        match self.order {
            ByteOrder::LittleEndian => value.to_le_bytes()[..length].to_vec(),
            ByteOrder::BigEndian => value.to_be_bytes()[8 - length..].to_vec(),
        }
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self.order {
            ByteOrder::LittleEndian => bytes.iter().rfold(0, push),
            ByteOrder::BigEndian => bytes.iter().fold(0, push),
        }
    }
}

fn read_at(file: &mut (impl Read + Seek), offset: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    let found = file.take(length).read_to_end(&mut bytes)?;
    if (found as u64) < length { Err(Error::truncated()) } else { Ok(bytes) }
}

pub fn check_bytes(total: u64) -> Result<()> {
    let cause = || format!("its strips or tiles are past the limit of {MAX_BYTES} bytes");
    if total > MAX_BYTES { Err(Error::new(ErrorKind::TooLarge, cause())) } else { Ok(()) }
}

/// A decoder of a copy of the page, in which these tags are [`set`](Page::set).
pub fn retagged(
    decoder: &mut Decoder<impl Read + Seek>,
    changes: &[(Tag, u32)],
) -> Result<Decoder<Cursor<Vec<u8>>>> {
    let mut page = Page::copy(decoder)?;
    changes.iter().for_each(|&(tag, value)| page.set(tag, value));
    open(Cursor::new(page.into_bytes()))
}
