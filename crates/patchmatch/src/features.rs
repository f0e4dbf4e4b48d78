use std::ops::RangeInclusive;

use pgmflow_core::support::{for_each_row, prefetch};
use pgmflow_core::{Simd, View};

use crate::params::MAX_RADIUS;

/// Bytes in one vector load.
pub(crate) const CHUNK: usize = 32;

/// Repeated pixels on each side: those of the largest patch, one pixel outside the frame.
const BORDER: usize = MAX_RADIUS + 1;

/// A feature image laid out for patch comparison: its border pixels are repeated, so that every
/// pixel has a whole patch.
#[derive(Clone)]
pub struct Features {
    pub(crate) bytes: Vec<u8>,
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) channels: usize,
    pub(crate) stride: usize,
}

impl Features {
    /// Copies an image with any number of bytes a pixel.
    pub fn new(image: View<'_, u8>) -> Self {
        let mut features = Self { bytes: Vec::new(), width: 0, height: 0, channels: 0, stride: 0 };
        features.load(image);
        features
    }

    /// Replaces the content and keeps the allocation.
    pub fn load(&mut self, image: View<'_, u8>) {
        let (width, height, channels) = (image.width(), image.height(), image.channels());
        let margin = BORDER * channels;
        // Vector loads read past the end of a patch row, by less than a chunk.
        let stride = width * channels + 2 * margin + CHUNK;
        (self.width, self.height, self.channels, self.stride) = (width, height, channels, stride);
        self.bytes.resize(stride * (height + 2 * BORDER), 0);
        for_each_row(Simd::PORTABLE, &mut self.bytes, stride, |y, out| {
            let row = image.row(y.saturating_sub(BORDER).min(height - 1));
            let end = margin + row.len();
            out[margin..end].copy_from_slice(row);
            if let (Some(&first), Some(&last), 2) = (row.first_chunk::<2>(), row.last_chunk::<2>(), channels)
            {
                out[..2 * BORDER].as_chunks_mut().0.fill(first);
                out[end..][..2 * BORDER].as_chunks_mut().0.fill(last);
                return;
            }
            for index in 0..margin {
                out[margin - 1 - index] = out[margin - 1 - index + channels];
                out[end + index] = out[end + index - channels];
            }
        });
    }

    /// Width and height of the image.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub(crate) fn prefetch(&self, rows: RangeInclusive<usize>) {
        prefetch(&self.bytes[(BORDER + rows.start()) * self.stride..(BORDER + rows.end() + 1) * self.stride]);
    }

    /// Where the pixel `left` columns left of and `up` rows above pixel (0, 0) begins.
    pub(crate) fn origin(&self, left: usize, up: usize) -> usize {
        (BORDER - up) * self.stride + (BORDER - left) * self.channels
    }
}

impl Default for Features {
    fn default() -> Self {
        Self::new(pgmflow_core::Plane::default().view())
    }
}

impl std::fmt::Debug for Features {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Features({} x {} x {})", self.width, self.height, self.channels)
    }
}
