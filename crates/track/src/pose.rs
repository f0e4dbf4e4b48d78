//! Where a patch lies in a frame.

/// The map from offsets in a point's first frame to pixels of another frame.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub centre: [f32; 2],
    pub matrix: Matrix,
}

pub type Matrix = [[f32; 2]; 2];

pub const IDENTITY: Matrix = [[1.0, 0.0], [0.0, 1.0]];

impl Pose {
    pub fn at(centre: [f32; 2]) -> Self {
        Self { centre, matrix: IDENTITY }
    }

    #[inline]
    pub fn apply(&self, offset: [f32; 2]) -> [f32; 2] {
        let [x, y] = times(self.matrix, offset);
        [self.centre[0] + x, self.centre[1] + y]
    }

    /// Whether the patch is neither mirrored nor squeezed or grown past recognition.
    pub fn is_plausible(&self) -> bool {
        let [[a, b], [c, d]] = self.matrix;
        let (area, energy) = (a * d - b * c, a * a + b * b + c * c + d * d);
        (0.1..10.0).contains(&area) && energy < 4.0 * area && self.centre.iter().all(|at| at.is_finite())
    }
}

#[inline]
pub fn times(matrix: Matrix, [x, y]: [f32; 2]) -> [f32; 2] {
    matrix.map(|[a, b]| a * x + b * y)
}

/// `inner` first, then `outer`.
pub fn product(outer: Matrix, inner: Matrix) -> Matrix {
    outer.map(|[a, b]| [a * inner[0][0] + b * inner[1][0], a * inner[0][1] + b * inner[1][1]])
}

pub fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub fn is_inside([x, y]: [f32; 2], (width, height): (usize, usize)) -> bool {
    (-0.5..=width as f32 - 0.5).contains(&x) && (-0.5..=height as f32 - 0.5).contains(&y)
}
