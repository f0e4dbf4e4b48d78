//! Grey EXR files, which have a `Y` channel where `image` wants `R`, `G` and `B`.

use exr::prelude::{MetaData, ReadChannels, ReadLayers, ReadSpecificChannel, Vec2};
use pgmflow_core::{Frame, Plane, limits};

use crate::{
    error::{Error, Result},
    input::Input,
};

/// A renderer may store only the part of its window that it drew in, but a frame is more than a speck.
const MAX_WINDOW_RATIO: usize = 1024;

/// Returns the frame if it is grey, and rewinds otherwise. Either way it checks that the file is
/// whole and that every layer is within the limits, as one may exceed the window that `image` reports.
pub fn decode_if_grey(input: &mut Input) -> Result<Option<Frame>> {
    let error = |error| Error::invalid(format!("the picture is damaged or truncated ({error})"));
    let headers = MetaData::read_from_buffered(&mut input.reader, false).map_err(error)?.headers;
    for header in &headers {
        limits::check_size(header.layer_size.width(), header.layer_size.height())?;
        let (window, held) = (header.shared_attributes.display_window.size, header.layer_size);
        limits::check_size(window.width(), window.height())?;
        if window.area() / MAX_WINDOW_RATIO > held.area() {
            let (Vec2(width, height), Vec2(held_width, held_height)) = (window, held);
            return Err(Error::invalid(format!(
                "the header claims {width} x {height} pixels, but the file holds {held_width} x {held_height}"
            )));
        }
        for _ in 0..header.chunk_count {
            if u64::from_le_bytes(input.array()?) >= input.length {
                return Err(Error::truncated());
            }
        }
    }
    input.reader.rewind()?;
    let has = |name: &str| {
        headers.iter().flat_map(|header| &header.channels.list).any(|channel| channel.name == *name)
    };
    if has("R") || !has("Y") {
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
        .from_buffered(&mut input.reader)
        .map_err(error)?;
    Ok(Some(Frame::new(picture.layer_data.channel_data.pixels)?))
}
