//! A pair's four pictures, as `data:` addresses.

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use image::{ExtendedColorType, codecs::jpeg::JpegEncoder};
use pgmflow::{View, io, metrics};
use pgmflow_benchmark::Outcome;

use crate::data::rgb_bytes;

pub struct Pictures {
    pub frame: String,
    pub flow: String,
    pub truth: String,
    pub error: String,
    /// The length that both flows show in full colour.
    pub scale: f32,
}

impl Pictures {
    pub fn draw(outcome: Outcome) -> Result<Self> {
        let scale = io::auto_scale(outcome.truth);
        let errors = metrics::error_map(outcome.flow, outcome.truth)?;
        Ok(Self {
            frame: jpeg(rgb_bytes(outcome.first)?.view())?,
            flow: jpeg(io::color_flow(outcome.flow, scale).view())?,
            // JPEG would smear sparse truth.
            truth: png(io::color_flow(outcome.truth, scale).view())?,
            error: png(io::color_error(errors.view()).view())?,
            scale,
        })
    }
}

fn png(picture: View<u8>) -> Result<String> {
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(io::support::encode_png(picture)?)))
}

fn jpeg(picture: View<u8>) -> Result<String> {
    let (mut bytes, pixels) = (Vec::new(), picture.to_plane());
    let (width, height) = (picture.width().try_into()?, picture.height().try_into()?);
    JpegEncoder::new_with_quality(&mut bytes, 88).encode(
        pixels.as_slice(),
        width,
        height,
        ExtendedColorType::Rgb8,
    )?;
    Ok(format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(bytes)))
}
