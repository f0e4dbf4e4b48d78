//! GDAL's tag for the value of samples without data.

use std::io::{Read, Seek};

use pgmflow_core::Frame;
use tiff::{decoder::Decoder, tags::Tag};

use super::decoder::{chunk_tags, open};
use crate::{
    error::Result,
    frame::samples::{color_channels, map_samples},
    input::Input,
};

pub struct NoData {
    value: f32,
    /// For each strip or tile, whether the file leaves it out, which means the same.
    holes: Vec<bool>,
    chunk_size: (usize, usize),
}

pub fn stated(decoder: &mut Decoder<impl Read + Seek>) -> Option<f64> {
    decoder.get_tag_ascii_string(Tag::GdalNodata).ok()?.trim().replace(',', ".").parse().ok()
}

impl NoData {
    /// That of the first page, if it has the tag. It rewinds.
    pub fn of(input: &mut Input) -> Result<Option<Self>> {
        let mut decoder = open(&mut input.reader)?;
        let found = stated(&mut decoder).map(|value| {
            let lengths = decoder.get_tag_u64_vec(chunk_tags(&decoder)[1]).unwrap_or_default();
            let (width, height) = decoder.chunk_dimensions();
            let holes = lengths.iter().map(|&length| length == 0).collect();
            Self { value: value as f32, holes, chunk_size: (width.max(1) as usize, height.max(1) as usize) }
        });
        input.reader.rewind()?;
        Ok(found)
    }

    /// The frame as floats of the same values, with NaN where every colour channel has no data.
    pub fn apply(&self, frame: &Frame) -> Result<Frame> {
        let mut floats = map_samples(frame.view(), |sample| sample);
        let (channels, across) = (floats.channels(), floats.width().div_ceil(self.chunk_size.0));
        for y in 0..floats.height() {
            for (x, pixel) in floats.row_mut(y).chunks_exact_mut(channels).enumerate() {
                let colors = &mut pixel[..color_channels(channels)];
                let is_hole =
                    self.holes.get(y / self.chunk_size.1 * across + x / self.chunk_size.0) == Some(&true);
                if is_hole || colors.iter().all(|&sample| sample == self.value) {
                    colors.fill(f32::NAN);
                }
            }
        }
        Ok(Frame::new(floats)?)
    }
}
