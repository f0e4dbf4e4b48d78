/// A point `[x, y]` of the first frame and where it lies in the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    first: [f32; 2],
    second: [f32; 2],
    weight: f32,
}

impl Match {
    /// Pairs two points.
    #[inline]
    pub fn new(first: [f32; 2], second: [f32; 2]) -> Self {
        Self { first, second, weight: 1.0 }
    }

    /// Says how far the match can be trusted, from 0.001 to 1. Other values are moved into that range.
    #[inline]
    #[must_use]
    pub fn with_weight(self, weight: f32) -> Self {
        Self { weight: if weight >= 0.001 { weight.min(1.0) } else { 0.001 }, ..self }
    }

    /// How far the match can be trusted; 1 unless it was set.
    #[inline]
    pub fn weight(&self) -> f32 {
        self.weight
    }

    /// The point in the first frame.
    #[inline]
    pub fn first(&self) -> [f32; 2] {
        self.first
    }

    /// The point in the second frame.
    #[inline]
    pub fn second(&self) -> [f32; 2] {
        self.second
    }

    /// The motion from the first point to the second.
    #[inline]
    pub fn flow(&self) -> [f32; 2] {
        [self.second[0] - self.first[0], self.second[1] - self.first[1]]
    }

    /// Whether both points are finite and within half a pixel of a pixel centre of such a frame.
    #[inline]
    pub fn is_inside(&self, width: usize, height: usize) -> bool {
        let inside = |[x, y]: [f32; 2]| {
            (x >= -0.5) & (x <= width as f32 - 0.5) & (y >= -0.5) & (y <= height as f32 - 0.5)
        };
        inside(self.first) & inside(self.second)
    }
}
