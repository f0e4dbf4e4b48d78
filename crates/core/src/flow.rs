use crate::{LayoutError, Plane};

/// One vector `[u, v]` for each pixel of a first frame, in pixels, row after row.
///
/// Estimates are finite everywhere. Ground truth and files may hold [unknown](Self::UNKNOWN) pixels.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FlowField(Plane<[f32; 2]>);

impl FlowField {
    /// The vector of a pixel whose flow is not known.
    pub const UNKNOWN: [f32; 2] = [f32::NAN; 2];

    /// Whether both components are finite.
    #[inline]
    pub fn is_known(vector: [f32; 2]) -> bool {
        vector[0].is_finite() && vector[1].is_finite()
    }

    /// Zero flow. Panics if a dimension is zero.
    pub fn new(width: usize, height: usize) -> Self {
        Self(Plane::new(width, height, 1))
    }

    /// The field `vector(x, y)`. Panics if a dimension is zero.
    pub fn from_fn(width: usize, height: usize, vector: impl FnMut(usize, usize) -> [f32; 2]) -> Self {
        Self(Plane::from_fn(width, height, vector))
    }

    /// Takes exactly `width * height` vectors.
    pub fn from_vec(vectors: Vec<[f32; 2]>, width: usize, height: usize) -> Result<Self, LayoutError> {
        Plane::from_vec(vectors, width, height, 1).map(Self)
    }

    /// Changes the size and keeps the allocation; the vectors are then unspecified. Panics if a
    /// dimension is zero.
    pub fn reshape(&mut self, width: usize, height: usize) {
        self.0.reshape(width, height, 1);
    }

    /// Pixels in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.0.width
    }

    /// Number of rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.0.height
    }

    /// Width and height.
    #[inline]
    pub fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    /// The vector of one pixel. Panics outside the field.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> [f32; 2] {
        self.row(y)[x]
    }

    /// The vectors of row `y`. Panics outside the field.
    #[inline]
    pub fn row(&self, y: usize) -> &[[f32; 2]] {
        self.0.row(y)
    }

    /// The vectors of row `y`, to write. Panics outside the field.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [[f32; 2]] {
        self.0.row_mut(y)
    }

    /// All vectors, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[[f32; 2]] {
        self.0.as_slice()
    }

    /// All vectors, to write.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [[f32; 2]] {
        self.0.as_mut_slice()
    }

    /// Gives up the buffer.
    pub fn into_vec(self) -> Vec<[f32; 2]> {
        self.0.into_vec()
    }
}
