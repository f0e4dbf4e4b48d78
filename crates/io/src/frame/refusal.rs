//! Reasons to refuse a picture that its formats share.

use image::ImageFormat;
use pgmflow_core::limits::{self, MAX_PIXELS, MAX_SIDE};

use crate::error::{Error, ErrorKind, Result};

/// Refuses a size that is past the limits, or more than the format's best compression fits in the file.
pub fn check_claim(width: usize, height: usize, format: ImageFormat, length: u64) -> Result<()> {
    limits::check_size(width, height)?;
    let most_pixels_a_byte = match format {
        ImageFormat::Pnm => 8,
        // A bit for each block of 8 x 8.
        ImageFormat::Jpeg => 512,
        // Deflate reaches 1032 to 1.
        ImageFormat::Png => 8 * 1032,
        // These have codes for "the rest is the same".
        _ => u64::MAX,
    };
    if (width * height) as u64 > length.saturating_mul(most_pixels_a_byte) {
        let cause = format!("the file is truncated: {length} bytes cannot hold {width} x {height} pixels");
        return Err(Error::invalid(cause));
    }
    Ok(())
}

/// Not a `From`, which would put `image` in the public interface.
pub fn image_error(error: image::ImageError) -> Error {
    match error {
        image::ImageError::IoError(error) => error.into(),
        image::ImageError::Unsupported(error) => Error::unsupported(error),
        image::ImageError::Limits(_) => Error::new(
            ErrorKind::TooLarge,
            format!(
                "is past the limit of {MAX_PIXELS} pixels and {MAX_SIDE} pixels a side, or its metadata is huge"
            ),
        ),
        error => Error::invalid(format!("the picture is damaged or truncated ({error})")),
    }
}
