//! Grey EXR files, which have a `Y` channel where `image` wants `R`, `G` and `B`.

use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2};
use image::ImageFormat;
use pgmflow_core::{Frame, Plane};

use super::read::check_claim;
use crate::{
    error::{Error, Result},
    input::Input,
};

/// Checks the size of every layer's data, which may exceed the window that `image` reports. Returns
/// the frame if it is grey, and rewinds otherwise.
pub fn decode_if_grey(input: &mut Input) -> Result<Option<Frame>> {
    let error = |error| Error::invalid(format!("the picture is damaged or truncated ({error})"));
    let reader = exr::block::read(&mut input.reader, false).map_err(error)?;
    for header in reader.headers() {
        check_claim(
            header.layer_size.width(),
            header.layer_size.height(),
            ImageFormat::OpenExr,
            input.length,
        )?;
    }
    let has = |name: &str| {
        reader.headers().iter().flat_map(|header| &header.channels.list).any(|channel| channel.name == *name)
    };
    if has("R") || !has("Y") {
        input.reader.rewind()?;
        return Ok(None);
    }
    let picture = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .specific_channels()
        .required("Y")
        .collect_pixels(
            |Vec2(width, height), _| Plane::new(width, height, 1),
            |plane: &mut Plane<f32>, Vec2(x, y), (sample,): (f32,)| plane.row_mut(y)[x] = sample,
        )
        .first_valid_layer()
        .all_attributes()
        .non_parallel()
        .from_chunks(reader)
        .map_err(error)?;
    Ok(Some(Frame::new(picture.layer_data.channel_data.pixels)?))
}
