//! The springs between neighbouring pixels.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, LANES, exp_negative, ramp};

use crate::VariationalParams;
use crate::ring::{Ring, Row, Window};
use crate::slopes::Slopes;

/// The links from each pixel of a row to one neighbour.
#[derive(Debug, Default)]
pub(crate) struct Links {
    pub(crate) stiffness: Row,
    /// How hard the link pulls the pixel's u and v as the flow stands.
    pub(crate) pull: [Row; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Smoothness {
    /// Half the weight of smoothness at each pixel: a link gets the halves of both its ends.
    half_weights: Ring,
    pub(crate) right: Links,
    /// The links down from the even and from the odd rows.
    down: [Links; 2],
}

impl Smoothness {
    /// Forgets the links of the previous tile, so that the first row has none above it.
    pub(crate) fn begin(&mut self) {
        self.down[1] = Links::default();
    }

    /// The links above and below row `y`.
    #[inline(always)]
    pub(crate) fn vertical(&self, y: usize) -> [&Links; 2] {
        [&self.down[(y + 1) % 2], &self.down[y % 2]]
    }

    #[inline(always)]
    pub(crate) fn weigh<S: Simd>(
        &mut self,
        simd: S,
        params: &VariationalParams,
        window: Window,
        y: usize,
        luma: &Ring,
    ) {
        let (row, column, out) = (luma.row(y), luma.around(y, window.height), self.half_weights.row_mut(y));
        for x in window.vectors() {
            let (gx, gy) = (row.derivative(simd, x), column.derivative(simd, x));
            out.set(
                x,
                exp_negative((gx * gx + gy * gy).sqrt() * (params.edge_falloff / 255.0))
                    * (0.5 * params.alpha),
            );
        }
        out.repeat_ends(window.width);
    }

    #[inline(always)]
    pub(crate) fn link<S: Simd, const SIDE: usize>(
        &mut self,
        simd: S,
        params: &VariationalParams,
        window: Window,
        y: usize,
        flow: &[Ring; 2],
        slopes: Option<&Slopes>,
    ) {
        let (above, below) = (y.saturating_sub(1), (y + 1).min(window.height - 1));
        let (weights, weights_below) = (self.half_weights.row(y), self.half_weights.row(below));
        let last = (window.width - 1) as f32;
        let last_with_down = if below == y { -1.0 } else { last };
        let zero = F32s::splat(simd, 0.0);
        for x in window.paired_vectors() {
            let slope = slopes.map_or(
                [0.0; 4],
                #[inline(always)]
                |slopes| slopes.at(SIDE * (window.left + x + LANES / 2), SIDE * (window.top + y)),
            );
            let mut squares = [F32s::splat(simd, params.smoothness_epsilon.powi(2)); 2];
            let mut steps = [[zero; 2]; 2];
            for (axis, ring) in flow.iter().enumerate() {
                let (above, row, below) = (ring.row(above), ring.row(y), ring.row(below));
                let (here, right, under) = (row.get(simd, x), row.beside(simd, x, 1), below.get(simd, x));
                let diagonal = below.beside(simd, x, 1);
                let (per_x, per_y) = (slope[axis] * SIDE as f32, slope[2 + axis] * SIDE as f32);
                (steps[0][axis], steps[1][axis]) = (right - here - per_x, under - here - per_y);
                // The derivative across each link, at its middle.
                let across_right =
                    ((under - above.get(simd, x)) + (diagonal - above.beside(simd, x, 1))) * 0.25 - per_y;
                let across_down =
                    ((right - row.beside(simd, x, -1)) + (diagonal - below.beside(simd, x, -1))) * 0.25
                        - per_x;
                squares[0] += steps[0][axis] * steps[0][axis] + across_right * across_right;
                squares[1] += steps[1][axis] * steps[1][axis] + across_down * across_down;
            }
            let (column, own) = (ramp(simd) + x as f32, weights.get(simd, x));
            let ends = [
                (column.simd_lt(last), weights.beside(simd, x, 1)),
                (column.simd_le(last_with_down), weights_below.get(simd, x)),
            ];
            for (side, links) in [&mut self.right, &mut self.down[y % 2]].into_iter().enumerate() {
                let (exists, other) = ends[side];
                let root = squares[side].sqrt();
                let stiffness = exists.select((own + other) / root, zero);
                links.stiffness.set(x, stiffness);
                links.pull[0].set(x, stiffness * steps[side][0]);
                links.pull[1].set(x, stiffness * steps[side][1]);
            }
        }
    }
}
