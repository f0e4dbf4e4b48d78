//! Linearised constancy of gradient and colour.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, whole_lanes};

use crate::VariationalParams;
use crate::ring::{Ring, Row, Window};

/// The recent rows of one colour channel.
#[derive(Debug, Default)]
pub(crate) struct Channel {
    /// The mean of the first frame and the warped second.
    pub(crate) mean: Ring,
    /// The warped second frame less the first.
    pub(crate) change: Ring,
    along_x: Ring,
    along_y: Ring,
}

impl Channel {
    #[inline(always)]
    pub(crate) fn differentiate<S: Simd>(&mut self, simd: S, window: Window, y: usize) {
        let (row, column) = (self.mean.row(y), self.mean.around(y, window.height));
        let (along_x, along_y) = (self.along_x.row_mut(y), self.along_y.row_mut(y));
        for x in window.vectors() {
            along_x.set(x, row.derivative(simd, x));
            along_y.set(x, column.derivative(simd, x));
        }
        along_x.repeat_ends(window.width);
    }

    /// Lowers `trust` where the change spans much of `misfit` among the pixels that a derivative reads. Those
    /// are hidden or straddle a boundary, and have no partner to move towards. A change of light spans nothing.
    #[inline(always)]
    pub(crate) fn doubt<S: Simd>(&self, simd: S, window: Window, y: usize, misfit: f32, trust: &mut Row) {
        let (row, [above, .., below]) = (self.change.row(y), self.change.around(y, window.height).0);
        for x in window.vectors() {
            let (mut least, mut most) = (row.get(simd, x), row.get(simd, x));
            for change in
                [row.beside(simd, x, -2), row.beside(simd, x, 2), above.get(simd, x), below.get(simd, x)]
            {
                (least, most) = (least.min(change), most.max(change));
            }
            let span = (most - least) * (1.0 / misfit);
            trust.set(x, trust.get(simd, x) / (span * span + 1.0));
        }
    }
}

/// The normal equations of one row: `xx du + xy dv = -xt` and `xy du + yy dv = -yt`, in the order
/// `xx, xy, yy, xt, yt`.
pub(crate) type Equations = [Row; 5];

/// Sums over the constraints `(gx, gy) . (du, dv) + residual = 0` of a pixel: the five of
/// [`Equations`], then the squared residual.
type Sums<S> = [F32s<S>; 6];

#[inline(always)]
fn add_constraint<S: Simd>(
    sums: &mut Sums<S>,
    gx: F32s<S>,
    gy: F32s<S>,
    residual: F32s<S>,
    noise_floor: f32,
) {
    let norm = (gx * gx + gy * gy + noise_floor).recip();
    let (nx, ny) = (gx * norm, gy * norm);
    for (sum, term) in sums.iter_mut().zip([
        nx * gx,
        nx * gy,
        ny * gy,
        nx * residual,
        ny * residual,
        norm * residual * residual,
    ]) {
        *sum += term;
    }
}

/// The factor that turns the sums into one step of reweighted least squares.
#[inline(always)]
fn robust_weight<S: Simd>(
    squared: F32s<S>,
    inside: F32s<S>,
    copies: f32,
    weight: f32,
    params: &VariationalParams,
) -> F32s<S> {
    let squared = squared * copies;
    let root = (squared + params.data_epsilon.powi(2)).sqrt();
    inside * (weight * copies / 3.0) / root
}

#[inline(always)]
pub(crate) fn linearise<S: Simd, const CHANNELS: usize>(
    simd: S,
    params: &VariationalParams,
    channels: &[Channel; 3],
    window: Window,
    y: usize,
    inside: &Row,
    out: &mut Equations,
) {
    // One grey channel stands for three equal ones.
    let copies = 3.0 / CHANNELS as f32;
    let zeros = [F32s::splat(simd, 0.0); 6];
    let columns: [_; CHANNELS] = std::array::from_fn(|index| {
        let Channel { change, along_x, along_y, .. } = &channels[index];
        [change.around(y, window.height), along_x.around(y, window.height), along_y.around(y, window.height)]
    });
    // The solver reads whole pairs of vectors.
    out.iter_mut().for_each(|row| row.set(whole_lanes(window.width), zeros[0]));
    for x in window.vectors() {
        let mut sums = zeros;
        for (channel, [change, along_x, along_y]) in channels.iter().zip(&columns) {
            let (xx, xy, yy) = (
                channel.along_x.row(y).derivative(simd, x),
                along_x.derivative(simd, x),
                along_y.derivative(simd, x),
            );
            add_constraint(&mut sums, xx, xy, channel.change.row(y).derivative(simd, x), params.noise_floor);
            add_constraint(&mut sums, xy, yy, change.derivative(simd, x), params.noise_floor);
        }
        let weight = robust_weight(sums[5], inside.get(simd, x), copies, params.gamma, params);
        for (row, sum) in out.iter_mut().zip(sums) {
            row.set(x, sum * weight);
        }
    }
    if params.delta == 0.0 {
        return;
    }
    for x in window.vectors() {
        let mut sums = zeros;
        for Channel { change, along_x, along_y, .. } in &channels[..CHANNELS] {
            add_constraint(
                &mut sums,
                along_x.row(y).get(simd, x),
                along_y.row(y).get(simd, x),
                change.row(y).get(simd, x),
                params.noise_floor,
            );
        }
        let weight = robust_weight(sums[5], inside.get(simd, x), copies, params.delta, params);
        for (row, sum) in out.iter_mut().zip(sums) {
            row.set(x, row.get(simd, x) + sum * weight);
        }
    }
}
