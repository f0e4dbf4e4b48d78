//! A float TIFF with a plane of `u` and one of `v`. GDAL sees two bands, and ImageJ two channels.

use std::io::Write;

use pgmflow_core::{FlowField, Plane, Samples};

use super::rows::or_unknown;
use crate::{
    error::{Error, Result},
    frame::tiff::{self, Pages},
    input::Input,
};

const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;

/// One page of two samples, or two pages of one, as ImageJ saves it again.
pub fn read(input: Input) -> Result<FlowField> {
    let mut pages = Pages::open(input)?;
    let (no_data, count) = (pages.no_data(), pages.list().0.len());
    let mut floats = |index| -> Result<Plane<f32>> {
        let is_float = pages.is_float();
        match tiff::decode(&mut pages.extract(index, 0)?)?.view().samples() {
            Samples::F32(view) if is_float => Ok(view.to_plane()),
            _ => Err(Error::invalid("is a picture, not flow: its samples are not floats")),
        }
    };
    let first = floats(0)?;
    let second = (first.channels() == 1 && count == 2).then(|| floats(1)).transpose()?;
    let mut vectors: Vec<[f32; 2]> = match second {
        None if first.channels() == 2 => first.as_slice().as_chunks().0.to_vec(),
        Some(second) if second.size() == first.size() && second.channels() == 1 => {
            first.as_slice().iter().zip(second.as_slice()).map(|(&u, &v)| [u, v]).collect()
        }
        _ => {
            let found = format!("{count} page(s) of {} channel(s)", first.channels());
            return Err(Error::invalid(format!(
                "is a picture, not flow: it has {found}, and flow has u and v"
            )));
        }
    };
    if let Some(no_data) = no_data {
        let unknown = vectors.iter_mut().filter(|vector| vector.contains(&(no_data as f32)));
        unknown.for_each(|vector| *vector = FlowField::UNKNOWN);
    }
    Ok(FlowField::from_vec(vectors, first.width(), first.height())?)
}

/// The `tiff` crate writes no separate planes, and ImageJ reads no others with two samples.
pub fn write(out: &mut dyn Write, flow: &FlowField) -> Result<()> {
    let description = "ImageJ=1.11a\nimages=2\nchannels=2\nmode=grayscale\n\0";
    let (width, height) = (flow.width() as u32, flow.height() as u32);
    let (plane, lists, start) = (4 * width * height, 256, 512);
    let entries: [(u16, u16, u32, u32); 14] = [
        (256, LONG, 1, width),
        (257, LONG, 1, height),
        // One depth for both samples: ImageJ refuses a list of 32s.
        (258, SHORT, 1, 32),
        (259, SHORT, 1, 1),
        (262, SHORT, 1, 1),
        (270, ASCII, description.len() as u32, lists + 16),
        (273, LONG, 2, lists),
        (277, SHORT, 1, 2),
        (278, LONG, 1, height),
        (279, LONG, 2, lists + 8),
        (284, SHORT, 1, 2),
        (338, SHORT, 1, 0),
        (339, SHORT, 1, 3),
        // GDAL's no-data value.
        (42113, ASCII, 4, u32::from_le_bytes(*b"nan\0")),
    ];
    let mut head = [&b"II*\0\x08\0\0\0"[..], &(entries.len() as u16).to_le_bytes()].concat();
    for (tag, kind, count, value) in entries {
        head.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
        head.extend([count, value].map(u32::to_le_bytes).as_flattened());
    }
    head.resize(lists as usize, 0);
    head.extend([start, start + plane, plane, plane].map(u32::to_le_bytes).as_flattened());
    head.extend(description.as_bytes());
    head.resize(start as usize, 0);
    out.write_all(&head)?;
    // ImageJ reads both planes for each channel and keeps the first, so it finds v only if that follows twice.
    for (axis, y) in [0, 1, 1, 1].into_iter().flat_map(|axis| (0..flow.height()).map(move |y| (axis, y))) {
        let parts =
            flow.row(y).iter().map(|&vector| or_unknown(vector, FlowField::UNKNOWN)[axis].to_le_bytes());
        out.write_all(parts.collect::<Vec<_>>().as_flattened())?;
    }
    Ok(())
}
