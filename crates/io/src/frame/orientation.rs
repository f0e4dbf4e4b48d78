use image::{ImageDecoder, metadata::Orientation};
use pgmflow_core::{Frame, Sample, Samples, View};

use super::samples::frame_of;
use crate::error::Result;

/// The EXIF orientation that a decoder knows of before it has read the pixels.
pub fn stated_by(decoder: &mut impl ImageDecoder) -> Option<u8> {
    let tagged = decoder.orientation().ok().map(Orientation::to_exif).filter(|&orientation| orientation != 1);
    tagged.or_else(|| in_exif(&decoder.exif_metadata().ok()??))
}

/// Some writers keep the prefix that EXIF data has in a JPEG.
pub fn in_exif(exif: &[u8]) -> Option<u8> {
    Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)).map(Orientation::to_exif)
}

/// Undoes an EXIF orientation. It works on frames because `image` has no type for some of ours.
pub fn upright(frame: Frame, orientation: u8) -> Result<Frame> {
    match (orientation, frame.view().samples()) {
        (2..=8, Samples::U8(view)) => turn(view, orientation),
        (2..=8, Samples::U16(view)) => turn(view, orientation),
        (2..=8, Samples::F32(view)) => turn(view, orientation),
        _ => Ok(frame),
    }
}

fn turn<T: Sample>(stored: View<T>, orientation: u8) -> Result<Frame> {
    let transposed = orientation >= 5;
    let (mirrored, flipped) = (matches!(orientation, 2 | 3 | 7 | 8), matches!(orientation, 3 | 4 | 6 | 7));
    let (width, height) = if transposed { (stored.height(), stored.width()) } else { stored.size() };
    let mut samples = Vec::with_capacity(width * height * stored.channels());
    for y in 0..height {
        for x in 0..width {
            let (column, row) = if transposed { (y, x) } else { (x, y) };
            let column = if mirrored { stored.width() - 1 - column } else { column };
            let row = if flipped { stored.height() - 1 - row } else { row };
            samples.extend(stored.pixel(column, row).iter().copied());
        }
    }
    frame_of(samples, [width, height, stored.channels()])
}
