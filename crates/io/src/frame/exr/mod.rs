//! EXR files as renderers and compositors write them: grey or in layers, and with their pixels in a
//! window of their own. `image` reads only channels that are named `R`, `G` and `B`.

mod layers;
mod pixels;

use pgmflow_core::{Frame, Plane};

use crate::{error::Result, input::Input};

/// The two channels that hold motion, and after them a `B` that stands beside `R` and `G`.
pub fn decode_vectors(input: &mut Input) -> Result<Plane<f32>> {
    let (part, channels) = layers::vectors(&pixels::read_headers(input)?)?;
    pixels::read_channels(input, part, &channels)
}

pub fn decode(input: &mut Input) -> Result<Frame> {
    let headers = pixels::read_headers(input)?;
    let (part, channels) = layers::picture(&headers)?;
    Ok(Frame::new(pixels::read_channels(input, part, &channels)?)?)
}
