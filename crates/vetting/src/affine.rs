//! An affine motion of the whole frame, and its least-squares fit.

use crate::linear::solve;

/// The flow `[u, v]` as a constant and a slope in x and in y.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Affine([[f32; 3]; 2]);

impl Affine {
    pub(crate) fn shift(flow: [f32; 2]) -> Self {
        Self(flow.map(|constant| [constant, 0.0, 0.0]))
    }

    pub(crate) fn is_still(&self) -> bool {
        *self == Self::default()
    }

    #[inline(always)]
    pub(crate) fn at(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        self.0.map(|[constant, per_x, per_y]| constant + per_x * x + per_y * y)
    }
}

/// The normal equations for a change of an [`Affine`].
#[derive(Default)]
pub(crate) struct Equations {
    /// The terms `xx, xy, yy` of a tensor and the two of its wish, each times `1, x, y, xx, xy, yy`.
    sums: [[f64; 6]; 5],
}

impl Equations {
    /// Asks that `tensor` times the change at `point` be `wish`.
    #[inline(always)]
    pub(crate) fn add(&mut self, point: [f32; 2], tensor: [f32; 3], wish: [f32; 2], weight: f32) {
        let [x, y] = point.map(f64::from);
        for (sums, term) in self.sums.iter_mut().zip([tensor[0], tensor[1], tensor[2], wish[0], wish[1]]) {
            let term = f64::from(term * weight);
            for (sum, power) in sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]) {
                *sum += term * power;
            }
        }
    }

    /// `motion` with the change that fits best. What the equations leave open stays as it is.
    pub(crate) fn solve(&self, motion: Affine) -> Affine {
        const PRODUCT: [[usize; 3]; 3] = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];
        let mut matrix: [[f64; 6]; 6] = std::array::from_fn(|row| {
            std::array::from_fn(|column| self.sums[row / 3 + column / 3][PRODUCT[row % 3][column % 3]])
        });
        for (index, row) in matrix.iter_mut().enumerate() {
            let power = PRODUCT[index % 3][index % 3];
            row[index] += 1e-4 * (self.sums[0][power] + self.sums[2][power]) + 1e-12;
        }
        let change = solve(matrix, std::array::from_fn(|row| self.sums[3 + row / 3][row % 3]));
        let changed =
            [0, 1].map(|axis| [0, 1, 2].map(|term| motion.0[axis][term] + change[3 * axis + term] as f32));
        if changed.as_flattened().iter().all(|value| value.is_finite()) { Affine(changed) } else { motion }
    }
}
