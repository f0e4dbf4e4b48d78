//! The largest input that pgmflow takes. A later release may raise a limit, never lower it.

use crate::LayoutError;
pub use crate::sizes::{MAX_PIXELS, MAX_SIDE};

/// The most matches in a list.
pub const MAX_MATCHES: usize = 20_000_000;

/// Refuses a size that is empty or past [`MAX_PIXELS`] or [`MAX_SIDE`].
pub fn check_size(width: usize, height: usize) -> Result<(), LayoutError> {
    if width == 0 || height == 0 {
        Err(LayoutError::Empty { width, height })
    } else if width > MAX_SIDE || height > MAX_SIDE || width * height > MAX_PIXELS {
        Err(LayoutError::TooLarge { width, height })
    } else {
        Ok(())
    }
}
