use exr::{
    block::reader::ChunksReader,
    meta::{Headers, attribute::SampleType},
    prelude::{MetaData, Vec2, f16},
};
use pgmflow_core::{Plane, limits};

use crate::{
    error::{Error, Result},
    input::Input,
};

/// A renderer may store only the part of its window that it drew in, but a frame is more than a speck.
const MAX_WINDOW_RATIO: usize = 1024;

fn error(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(what) => {
            Error::unsupported(format!("this kind of EXR is not supported: {what}"))
        }
        error => Error::invalid(format!("the picture is damaged or truncated ({error})")),
    }
}

/// One for each part. Checks that the file is whole and every part within the limits, and rewinds.
pub fn read_headers(input: &mut Input) -> Result<Headers> {
    let headers = MetaData::read_from_buffered(&mut input.reader, false).map_err(error)?.headers;
    for header in &headers {
        limits::check_size(header.layer_size.width(), header.layer_size.height())?;
        let window = header.shared_attributes.display_window.size;
        limits::check_size(window.width(), window.height())?;
        for _ in 0..header.chunk_count {
            if u64::from_le_bytes(input.array()?) >= input.length {
                return Err(Error::truncated());
            }
        }
    }
    input.reader.rewind()?;
    Ok(headers)
}

/// These channels of one part, by their places in its list, as its display window shows them. Where
/// the part has no pixels they are 0.
pub fn read_channels(input: &mut Input, part: usize, channels: &[usize]) -> Result<Plane<f32>> {
    let reader = exr::block::read(&mut input.reader, false).map_err(error)?;
    let header = reader.headers()[part].clone();
    let (window, held) = (header.shared_attributes.display_window, header.layer_size);
    let (Vec2(width, height), Vec2(held_width, held_height)) = (window.size, held);
    if window.size.area() / MAX_WINDOW_RATIO > held.area() {
        return Err(Error::invalid(format!(
            "the header claims {width} x {height} pixels, but the file holds {held_width} x {held_height}"
        )));
    }
    let origin = header.own_attributes.layer_position;
    let left = i64::from(origin.x()) - i64::from(window.position.x());
    let top = i64::from(origin.y()) - i64::from(window.position.y());
    let shown = |at: usize, start: i64, end| usize::try_from(at as i64 + start).ok().filter(|&at| at < end);

    let mut plane = Plane::new(width, height, channels.len());
    let blocks = reader.filter_chunks(false, |_, _, block| block.layer == part && block.level == Vec2(0, 0));
    let decoded = blocks.map_err(error)?.decompress_sequential(false, |_, block| {
        if block.index.layer != part {
            return Err(exr::error::Error::Invalid("a block of another part".into()));
        }
        for line in block.lines(&header.channels) {
            let (channel, Vec2(x, y)) = (line.location.channel, line.location.position);
            let slot = channels.iter().position(|&wanted| wanted == channel);
            let (Some(slot), Some(y)) = (slot, shown(y, top, height)) else { continue };
            let row = plane.row_mut(y);
            let mut put = |(x, sample): (usize, exr::error::Result<f32>)| {
                sample.map(|sample| {
                    shown(x, left, width).map_or((), |x| row[x * channels.len() + slot] = sample)
                })
            };
            match header.channels.list[channel].sample_type {
                SampleType::F32 => (x..).zip(line.read_samples()).try_for_each(&mut put),
                SampleType::F16 => {
                    (x..).zip(line.read_samples().map(|half| half.map(f16::to_f32))).try_for_each(&mut put)
                }
                SampleType::U32 => {
                    (x..).zip(line.read_samples::<u32>().map(|word| Ok(word? as f32))).try_for_each(&mut put)
                }
            }?;
        }
        Ok(())
    });
    decoded.map(|()| plane).map_err(error)
}
