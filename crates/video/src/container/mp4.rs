//! MP4 and QuickTime (ISO/IEC 14496-12), whose tables say where every frame lies.

use std::{
    io::{Read, Seek},
    ops::Range,
};

use super::bytes::Bytes;

type Kind = [u8; 4];

pub fn is_cut(file: &mut Bytes<impl Read + Seek>, track: Option<u32>) -> Option<bool> {
    let top = boxes(file, 0..file.length);
    if top.iter().any(|(kind, _)| kind == b"moof") {
        // A fragment is its tables and then its data.
        let (kind, content) = top.iter().rfind(|(kind, _)| kind == b"moof" || kind == b"mdat")?;
        return Some(kind == b"moof" || content.end > file.length);
    }
    let movie = find(file, 0..file.length, &[b"moov"])?;
    let tracks = boxes(file, movie);
    let mut is_ours = |content: &Range<u64>| {
        let header = find(file, content.clone(), &[b"tkhd"])?.start;
        // Version 1 has longer dates before the number.
        let place = header + if file.at(header)? == [1] { 20 } else { 12 };
        let handler = find(file, content.clone(), &[b"mdia", b"hdlr"])?.start;
        let number = file.big::<4>(place)?;
        Some(file.at(handler + 8)? == *b"vide" && track.is_none_or(|track| u64::from(track) == number))
    };
    let (_, ours) =
        tracks.into_iter().find(|(kind, content)| kind == b"trak" && is_ours(content) == Some(true))?;
    let tables = find(file, ours, &[b"mdia", b"minf", b"stbl"])?;
    Some(end_of_last_frame(file, tables)? > file.length)
}

/// The last chunk's offset, plus the sizes of its samples.
fn end_of_last_frame(file: &mut Bytes<impl Read + Seek>, tables: Range<u64>) -> Option<u64> {
    let mut table = |kind| Some(find(file, tables.clone(), &[kind])?.start + 4);
    let (narrow, wide, groups, sizes) = (table(b"stco"), table(b"co64"), table(b"stsc")?, table(b"stsz")?);
    let mut last_entry =
        |table: u64, width: u64| Some(table + 4 + width * file.big::<4>(table)?.checked_sub(1)?);
    let group = last_entry(groups, 12)?;
    let offset = match narrow {
        Some(table) => last_entry(table, 4).and_then(|place| file.big::<4>(place))?,
        None => last_entry(wide?, 8).and_then(|place| file.big::<8>(place))?,
    };
    let (samples, common_size, all) =
        (file.big::<4>(group + 4)?, file.big::<4>(sizes)?, file.big::<4>(sizes + 4)?);
    let size = match common_size {
        0 => (all.checked_sub(samples)?..all)
            .map(|index| file.big::<4>(sizes + 8 + 4 * index))
            .sum::<Option<u64>>()?,
        size => size * samples,
    };
    offset.checked_add(size)
}

/// The kind and the content of each box in a range. The last may reach past it.
fn boxes(file: &mut Bytes<impl Read + Seek>, range: Range<u64>) -> Vec<(Kind, Range<u64>)> {
    let (mut found, mut start, end) = (Vec::new(), range.start, range.end.min(file.length));
    while start < end {
        let mut next = || {
            let (head, size) = match file.big::<4>(start)? {
                0 => (8, end - start),
                1 => (16, file.big::<8>(start + 8)?),
                size => (8, size),
            };
            (size >= head).then_some((file.at(start + 4)?, start + head..start.checked_add(size)?))
        };
        let Some((kind, content)) = next() else { break };
        start = content.end;
        found.push((kind, content));
    }
    found
}

/// The content of the first box at this path.
fn find(file: &mut Bytes<impl Read + Seek>, range: Range<u64>, path: &[&Kind]) -> Option<Range<u64>> {
    let step =
        |range, wanted: &&Kind| Some(boxes(file, range).into_iter().find(|(kind, _)| kind == *wanted)?.1);
    path.iter().try_fold(range, step)
}
