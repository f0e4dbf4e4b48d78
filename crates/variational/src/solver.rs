//! Red-black successive over-relaxation for the step of the flow.
//!
//! The sweeps follow each other down the tile one row apart. That gives the result of whole sweeps
//! in turn, from rows that are still in the cache.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, LANES};

use crate::data_term::Equations;
use crate::ring::{Row, TILE_WIDTH, Window};
use crate::smoothness::Smoothness;

/// Vectors of one colour in a row.
const BLOCKS: usize = TILE_WIDTH / LANES / 2;

/// Keeps a pixel with no data and no links solvable.
const DAMPING: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Vectors<const N: usize>([[f32; LANES]; N]);

impl<const N: usize> Vectors<N> {
    const ZERO: Self = Self([[0.0; LANES]; N]);

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, index: usize) -> F32s<S> {
        F32s::from_slice(simd, &self.0[index])
    }
}

/// The inverse of the pixel's matrix times omega (xx, xy, yy), the right side (u, v), and the
/// stiffness to the left, right, above and below.
type Coefficients = Vectors<9>;

/// Rings of rows, by colour.
#[derive(Debug, Default)]
pub(crate) struct Solver {
    coefficients: [Vec<[Coefficients; BLOCKS]>; 2],
    steps: [Vec<[Vectors<2>; BLOCKS]>; 2],
}

impl Solver {
    pub(crate) fn prepare(&mut self, sweeps: usize) {
        let rows = (2 * sweeps + 2).next_power_of_two();
        self.coefficients.iter_mut().for_each(|ring| ring.resize(rows, [Coefficients::ZERO; BLOCKS]));
        self.steps.iter_mut().for_each(|ring| ring.resize(rows, [Vectors::ZERO; BLOCKS]));
    }

    #[inline(always)]
    fn slot(&self, y: usize) -> usize {
        y & (self.steps[0].len() - 1)
    }

    #[inline(always)]
    pub(crate) fn add_row<S: Simd>(
        &mut self,
        simd: S,
        window: Window,
        y: usize,
        omega: f32,
        data: &Equations,
        smoothness: &Smoothness,
    ) {
        let slot = self.slot(y);
        for block in 0..window.width.div_ceil(2 * LANES).min(BLOCKS) {
            let left = coefficients(simd, 2 * block * LANES, y, omega, data, smoothness);
            let right = coefficients(simd, (2 * block + 1) * LANES, y, omega, data, smoothness);
            for (index, (left, right)) in left.into_iter().zip(right).enumerate() {
                let (even, odd) = left.deinterleave(right);
                self.coefficients[y % 2][slot][block].0[index] = *even;
                self.coefficients[1 - y % 2][slot][block].0[index] = *odd;
            }
            self.steps.iter_mut().for_each(|ring| ring[slot][block] = Vectors::ZERO);
        }
    }

    /// Relaxes the pixels of one colour in row `y`.
    #[inline(always)]
    pub(crate) fn relax<S: Simd>(&mut self, simd: S, window: Window, y: usize, color: usize, omega: f32) {
        let (above, slot, below) =
            (self.slot(y.saturating_sub(1)), self.slot(y), self.slot((y + 1).min(window.height - 1)));
        let [red, black] = &mut self.steps;
        let (own, other) = if color == 0 { (red, &*black) } else { (black, &*red) };
        let (own, around) = (&mut own[slot], [&other[above], &other[slot], &other[below]]);
        let coefficients = &self.coefficients[color][slot][..window.width.div_ceil(2 * LANES).min(BLOCKS)];
        if (y + color).is_multiple_of(2) {
            relax_row::<S, true>(simd, coefficients, own, around, omega);
        } else {
            relax_row::<S, false>(simd, coefficients, own, around, omega);
        }
    }

    /// The steps of row `y`, in pixel order.
    #[inline(always)]
    pub(crate) fn read_row<S: Simd>(&self, simd: S, window: Window, y: usize, out: &mut [Row; 2]) {
        let (even, odd) = (&self.steps[y % 2][self.slot(y)], &self.steps[1 - y % 2][self.slot(y)]);
        for block in 0..window.width.div_ceil(2 * LANES).min(BLOCKS) {
            for (axis, out) in out.iter_mut().enumerate() {
                let (left, right) = even[block].get(simd, axis).interleave(odd[block].get(simd, axis));
                out.set(2 * block * LANES, left);
                out.set((2 * block + 1) * LANES, right);
            }
        }
    }
}

#[inline(always)]
fn coefficients<S: Simd>(
    simd: S,
    x: usize,
    y: usize,
    omega: f32,
    data: &Equations,
    smoothness: &Smoothness,
) -> [F32s<S>; 9] {
    let (sides, [up, down]) = (&smoothness.right, smoothness.vertical(y));
    let (left, right) = (sides.stiffness.beside(simd, x, -1), sides.stiffness.get(simd, x));
    let (above, below) = (up.stiffness.get(simd, x), down.stiffness.get(simd, x));
    let total = (left + right) + (above + below) + DAMPING;
    let (xx, xy, yy) = (data[0].get(simd, x), data[1].get(simd, x), data[2].get(simd, x));
    // Arranged so that rounding cannot make the determinant negative.
    let scale = F32s::splat(simd, omega) / ((xx * yy - xy * xy).max(0.0) + total * (xx + yy + total));
    let mut force = [total; 2];
    for (axis, force) in force.iter_mut().enumerate() {
        let sideways = sides.pull[axis].get(simd, x) - sides.pull[axis].beside(simd, x, -1);
        *force = sideways + (down.pull[axis].get(simd, x) - up.pull[axis].get(simd, x))
            - data[3 + axis].get(simd, x);
    }
    [(yy + total) * scale, -xy * scale, (xx + total) * scale, force[0], force[1], left, right, above, below]
}

/// With `EVEN`, the relaxed pixels stand at even x, each to the left of the other colour's same lane.
#[inline(always)]
fn relax_row<S: Simd, const EVEN: bool>(
    simd: S,
    coefficients: &[Coefficients],
    own: &mut [Vectors<2>; BLOCKS],
    [above, beside, below]: [&[Vectors<2>; BLOCKS]; 3],
    omega: f32,
) {
    let last = coefficients.len() - 1;
    for (block, (known, own)) in coefficients.iter().zip(own).enumerate() {
        let mut forces = [known.get(simd, 3), known.get(simd, 4)];
        for (axis, force) in forces.iter_mut().enumerate() {
            // At the ends of the row the borrowed lane has no link, so any finite value does.
            let same = beside[block].get(simd, axis);
            let (left, right) = if EVEN {
                (beside[block.saturating_sub(1)].get(simd, axis).slide::<15>(same), same)
            } else {
                (same, same.slide::<1>(beside[(block + 1).min(last)].get(simd, axis)))
            };
            let vertical = known.get(simd, 7) * above[block].get(simd, axis)
                + known.get(simd, 8) * below[block].get(simd, axis);
            *force = (*force + vertical) + (known.get(simd, 5) * left + known.get(simd, 6) * right);
        }
        for axis in 0..2 {
            let target = known.get(simd, axis) * forces[0] + known.get(simd, axis + 1) * forces[1];
            own.0[axis] = *(own.get(simd, axis) * (1.0 - omega) + target);
        }
    }
}
