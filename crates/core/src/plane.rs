use crate::{LayoutError, View};

/// Owned, packed rows of pixels with interleaved channels. Never empty: the default is one pixel,
/// to be [reshaped](Self::reshape) by the stage that fills it.
#[derive(Clone, PartialEq)]
pub struct Plane<T> {
    pub(crate) data: Vec<T>,
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) channels: usize,
}

impl<T: Copy + Default> Plane<T> {
    /// A plane of default values. Panics if a dimension is zero.
    pub fn new(width: usize, height: usize, channels: usize) -> Self {
        let mut plane = Self { data: Vec::new(), width, height, channels };
        plane.reshape(width, height, channels);
        plane
    }

    /// A one-channel plane of `value(x, y)`. Panics if a dimension is zero.
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut plane = Self::new(width, height, 1);
        for (y, row) in plane.data.chunks_exact_mut(width).enumerate() {
            row.iter_mut().enumerate().for_each(|(x, out)| *out = value(x, y));
        }
        plane
    }

    /// Changes the size and keeps the allocation; the values are then unspecified. Panics if a
    /// dimension is zero.
    pub fn reshape(&mut self, width: usize, height: usize, channels: usize) {
        assert!(width > 0 && height > 0 && channels > 0, "a plane cannot be empty");
        let length = width * height * channels;
        self.data.reserve_exact(length.saturating_sub(self.data.len()));
        self.data.resize(length, T::default());
        (self.width, self.height, self.channels) = (width, height, channels);
    }
}

impl<T: Copy> Plane<T> {
    /// Takes a buffer that holds exactly these pixels, row after row.
    pub fn from_vec(data: Vec<T>, width: usize, height: usize, channels: usize) -> Result<Self, LayoutError> {
        View::new(&data, width, height, channels)?;
        Ok(Self { data, width, height, channels })
    }

    /// Borrows the whole plane.
    #[inline]
    pub fn view(&self) -> View<'_, T> {
        let Self { width, height, channels, .. } = *self;
        View { data: &self.data, width, height, channels, stride: width * channels }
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

    /// The values of row `y`. Panics outside the plane.
    #[inline]
    pub fn row(&self, y: usize) -> &[T] {
        let length = self.width * self.channels;
        &self.data[y * length..][..length]
    }

    /// The values of row `y`, to write. Panics outside the plane.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        let length = self.width * self.channels;
        &mut self.data[y * length..][..length]
    }

    /// All values, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        &self.data
    }

    /// All values, to write.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.data
    }

    /// Gives up the buffer.
    pub fn into_vec(self) -> Vec<T> {
        self.data
    }
}

impl<T: Copy> View<'_, T> {
    /// A packed copy.
    pub fn to_plane(&self) -> Plane<T> {
        let mut data = Vec::with_capacity(self.width() * self.height() * self.channels());
        self.rows().for_each(|row| data.extend_from_slice(row));
        Plane { data, width: self.width(), height: self.height(), channels: self.channels() }
    }
}

impl<T: Copy + Default> Default for Plane<T> {
    fn default() -> Self {
        Self::new(1, 1, 1)
    }
}

impl<T> std::fmt::Debug for Plane<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Plane({} x {} x {})", self.width, self.height, self.channels)
    }
}
