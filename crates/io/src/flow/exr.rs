//! OpenEXR, named and directed as Nuke has motion: `forward.u` and `forward.v`, with y upwards.

use std::io::{Cursor, Write};

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};
use pgmflow_core::FlowField;

use super::rows::or_unknown;
use crate::{
    error::{Error, Result},
    frame::exr::decode_vectors,
    input::Input,
};

pub fn read(input: &mut Input) -> Result<FlowField> {
    let plane = decode_vectors(input)?;
    let pixels = plane.as_slice().chunks_exact(plane.channels());
    if pixels.clone().any(|pixel| pixel.get(2).is_some_and(|blue| blue.abs() > 0.0)) {
        return Err(Error::invalid("is a picture, not flow: its B channel is not zero"));
    }
    Ok(FlowField::from_vec(
        pixels.map(|pixel| [pixel[0], -pixel[1]]).collect(),
        plane.width(),
        plane.height(),
    )?)
}

pub fn write(out: &mut dyn Write, flow: &FlowField) -> Result<()> {
    let channels = SpecificChannels::build().with_channel("forward.u").with_channel("forward.v");
    let channels = channels.with_pixel_fn(|Vec2(x, y)| {
        let [u, v] = or_unknown(flow.at(x, y), FlowField::UNKNOWN);
        (u, -v)
    });
    let mut bytes = Cursor::new(Vec::new());
    let image = Image::from_encoded_channels(flow.size(), Encoding::SMALL_LOSSLESS, channels);
    image.write().non_parallel().to_buffered(&mut bytes).map_err(Error::invalid)?;
    Ok(out.write_all(bytes.get_ref())?)
}
