use crate::{LayoutError, limits};

/// Borrowed rows of pixels with interleaved channels. Never empty.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    pub(crate) data: &'a [T],
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) channels: usize,
    pub(crate) stride: usize,
}

impl<'a, T: Copy> View<'a, T> {
    /// Borrows a buffer that holds exactly these pixels, row after row.
    pub fn new(data: &'a [T], width: usize, height: usize, channels: usize) -> Result<Self, LayoutError> {
        let view = Self::with_stride(data, width, height, channels, width.saturating_mul(channels))?;
        let needed = view.stride * height;
        if data.len() != needed {
            return Err(LayoutError::Length { found: data.len(), needed });
        }
        Ok(view)
    }

    /// Borrows rows that start `stride` values (not bytes) apart. What lies between them is never
    /// read, and the last row needs no padding.
    pub fn with_stride(
        data: &'a [T],
        width: usize,
        height: usize,
        channels: usize,
        stride: usize,
    ) -> Result<Self, LayoutError> {
        limits::check_size(width, height)?;
        if channels == 0 {
            return Err(LayoutError::Channels { found: 0, expected: "at least 1" });
        }
        let row = width.saturating_mul(channels);
        if stride < row {
            return Err(LayoutError::Stride { stride, row });
        }
        let needed = stride.saturating_mul(height - 1).saturating_add(row);
        if data.len() < needed {
            return Err(LayoutError::Length { found: data.len(), needed });
        }
        Ok(Self { data, width, height, channels, stride })
    }

    /// Pixels in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.height
    }

    /// Width and height.
    #[inline]
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// Values in a pixel.
    #[inline]
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The `width * channels` values of row `y`. Panics outside the view.
    #[inline]
    pub fn row(&self, y: usize) -> &'a [T] {
        assert!(y < self.height, "row outside the view");
        &self.data[y * self.stride..][..self.width * self.channels]
    }

    /// The channels of one pixel. Panics outside the view.
    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> &'a [T] {
        &self.row(y)[x * self.channels..][..self.channels]
    }

    /// The rows, top to bottom.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &'a [T]> + DoubleEndedIterator + use<'a, T> {
        let view = *self;
        (0..self.height).map(move |y| view.row(y))
    }
}

impl<T> std::fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "View({} x {} x {})", self.width, self.height, self.channels)
    }
}
