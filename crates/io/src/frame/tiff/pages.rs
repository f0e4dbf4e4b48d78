//! The pages of a TIFF, one at a time.

use tiff::{decoder::Decoder, tags::Tag};

use super::{
    decoder::{error, open},
    no_data,
    page::Page,
};
use crate::{
    error::Result,
    input::{Input, Reader},
};

/// The bits of `NewSubfileType` that mark an overview or a mask.
const NOT_A_PICTURE: u32 = 0b101;

/// The tags that are asked for are those of the first page.
pub struct Pages {
    decoder: Decoder<Box<dyn Reader>>,
    description: String,
    no_data: Option<f64>,
    is_float: bool,
    is_plain: bool,
}

impl Pages {
    pub fn open(input: Input) -> Result<Self> {
        let mut decoder = open(input.reader)?;
        Ok(Self {
            description: decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default(),
            no_data: no_data::stated(&mut decoder),
            is_float: decoder.get_tag_u16_vec(Tag::SampleFormat).is_ok_and(|formats| formats.contains(&3)),
            is_plain: decoder.get_tag_u32(Tag::Compression).unwrap_or(1) == 1,
            decoder,
        })
    }

    pub fn description(&self) -> &str {
        &self.description
    }

    /// GDAL's value for samples without data.
    pub fn no_data(&self) -> Option<f64> {
        self.no_data
    }

    pub fn is_float(&self) -> bool {
        self.is_float
    }

    /// Without compression.
    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// The indices of the pages that are pictures in their own right, and whether the list breaks off.
    pub fn list(&mut self) -> (Vec<usize>, bool) {
        let mut pictures = Vec::new();
        for index in 0.. {
            if self.decoder.seek_to_image(index).is_err() {
                return (pictures, true);
            }
            if index == 0 || self.decoder.get_tag_u32(Tag::NewSubfileType).unwrap_or(0) & NOT_A_PICTURE == 0 {
                pictures.push(index);
            }
            if !self.decoder.more_images() {
                break;
            }
        }
        (pictures, false)
    }

    /// A file of one page: that of this index, or the one whose bare pixels lie `following` pages after it.
    pub fn extract(&mut self, index: usize, following: u64) -> Result<Input> {
        self.decoder.seek_to_image(index).map_err(error)?;
        Ok(Input::from_bytes(Page::copy_following(&mut self.decoder, following)?.into_bytes()))
    }
}
