//! Containers that are one packet after another.

use std::io::{Read, Seek};

use super::bytes::Bytes;

/// Whether the file ends within a tag, or before the size that its metadata states.
pub fn flv_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    const SIZE_KEY: &[u8] = b"\0\x08filesize\0";
    let head = file.up_to(0, 4096)?;
    let stated = head.windows(SIZE_KEY.len()).position(|key| key == SIZE_KEY);
    let stated = stated.and_then(|at| file.at((at + SIZE_KEY.len()) as u64)).map_or(0.0, f64::from_be_bytes);
    let mut start = file.big::<4>(5)? + 4;
    while start < file.length {
        // Sound, video and metadata.
        if ![8, 9, 18].contains(&(file.big::<1>(start)? & 0x1f)) {
            return None;
        }
        match file.big::<3>(start + 1).map(|size| start + 11 + size) {
            Some(end) if end <= file.length => start = end + 4,
            _ => return Some(true),
        }
    }
    // Programs that add metadata leave the size a little off.
    Some(stated > file.length as f64 + 32.0)
}

/// Whether a video stream lacks the page that is marked as its last (RFC 3533).
pub fn ogg_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    const VIDEO: [&[u8]; 4] = [b"\x80theora", b"OVP80", b"BBCD", b"\x01video"];
    let (mut start, mut open) = (0, std::collections::HashSet::new());
    while let Some([b'O', b'g', b'g', b'S', _, flags, .., segments]) = file.at::<27>(start) {
        let (stream, content) = (file.little::<4>(start + 14)?, start + 27 + u64::from(segments));
        start = content + file.up_to(start + 27, segments.into())?.into_iter().map(u64::from).sum::<u64>();
        let signature = file.up_to(content, 7)?;
        if flags & 2 != 0 && VIDEO.iter().any(|video| signature.starts_with(video)) {
            open.insert(stream);
        }
        if flags & 4 != 0 && start <= file.length {
            open.remove(&stream);
        }
    }
    // Anything else is damage in the middle, which ffmpeg reports.
    (start + 27 > file.length).then_some(!open.is_empty())
}

/// Whether the file ends within a packet. One that was cut between two looks like any recording.
pub fn ts_is_cut(file: &mut Bytes<impl Read + Seek>) -> Option<bool> {
    const SYNC: u8 = 0x47;
    let tail = file.up_to(file.length.saturating_sub(1632), 1632)?;
    // Blu-ray puts 4 bytes before each packet, and error correction 16 after it.
    [188, 192, 204].into_iter().find_map(|spacing| {
        let is_in_step = |&left: &usize| {
            let marks = || tail.iter().rev().skip(left - 1).step_by(spacing);
            marks().count() >= 4 && marks().all(|&mark| mark == SYNC)
        };
        // Longest first, since a packet's own bytes may repeat the mark.
        (1..=spacing).rev().find(is_in_step).map(|left| left < 188)
    })
}

/// Whether the file ends within a frame.
pub fn y4m_is_cut(file: &mut Bytes<impl Read + Seek>, frame_bytes: u64) -> Option<bool> {
    let mut line_end = |start: u64| {
        let line = file.up_to(start, 256)?;
        Some(start + 1 + line.iter().position(|&byte| byte == b'\n')? as u64)
    };
    let mut start = line_end(0)?;
    while let Some(pixels) = line_end(start) {
        start = pixels.checked_add(frame_bytes)?;
    }
    Some(start != file.length)
}
