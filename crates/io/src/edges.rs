use std::path::Path;

use pgmflow_core::{Plane, limits};

use crate::{
    error::{Error, Result, about},
    frame,
    input::Input,
};

/// Reads the edge map for frames of this size. Larger values are stronger edges.
///
/// The file is EpicFlow's (little-endian `f32`, row after row, no header), or a picture whose
/// black to white becomes 0 to 1.
pub fn read_edges(path: impl AsRef<Path>, width: usize, height: usize) -> Result<Plane<f32>> {
    about(path.as_ref(), |path| {
        limits::check_size(width, height)?;
        let mut input = Input::open(path)?;
        let needed = 4 * (width * height) as u64;
        let is_picture = image::guess_format(&input.signature()?).is_ok();
        let edges = if input.length == needed {
            // Raw floats can start like a picture by chance, so only a picture that decodes is one.
            let picture = is_picture.then(|| from_picture(&mut input).ok()).flatten();
            picture.map_or_else(|| from_raw(&mut input, width, height), Ok)?
        } else if input.signature()?.starts_with(b"\x93NUMPY") {
            return Err(Error::unsupported(
                "an edge map is not read from .npy; save it with astype('<f4').tofile",
            ));
        } else if is_picture {
            from_picture(&mut input)?
        } else {
            return Err(Error::invalid(format!(
                "the edge map has {} bytes ({} floats), but frames of {width} x {height} need {needed} ({} floats)",
                input.length,
                input.length / 4,
                width * height
            )));
        };
        if edges.size() != (width, height) {
            let (found_width, found_height) = edges.size();
            return Err(Error::invalid(format!(
                "the edge map is {found_width} x {found_height}, but the frames are {width} x {height}"
            )));
        }
        match edges.as_slice().iter().position(|edge| !edge.is_finite() || *edge < 0.0) {
            Some(index) => Err(Error::invalid(format!(
                "the edge strength at ({}, {}) is {}; it must be finite and not negative",
                index % width,
                index / width,
                edges.as_slice()[index]
            ))),
            None => Ok(edges),
        }
    })
}

fn from_raw(input: &mut Input, width: usize, height: usize) -> Result<Plane<f32>> {
    input.reader.rewind()?;
    let values = (0..width * height).map(|_| input.array().map(f32::from_le_bytes));
    Ok(Plane::from_vec(values.collect::<Result<_>>()?, width, height, 1)?)
}

fn from_picture(input: &mut Input) -> Result<Plane<f32>> {
    Ok(frame::brightness(frame::decode(input)?.view()))
}
