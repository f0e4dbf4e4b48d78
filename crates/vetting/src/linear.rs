//! Small systems of linear equations.

/// The solution of a positive definite system, which needs no pivoting.
pub(crate) fn solve<const N: usize>(mut matrix: [[f64; N]; N], mut right: [f64; N]) -> [f64; N] {
    for index in 0..N {
        let scale = 1.0 / matrix[index][index];
        let (pivot, value) = (matrix[index].map(|entry| entry * scale), right[index] * scale);
        for (row, right) in matrix.iter_mut().zip(&mut right) {
            let factor = row[index];
            row.iter_mut().zip(pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            *right -= factor * value;
        }
        (matrix[index], right[index]) = (pivot, value);
    }
    right
}
