//! Local motion models, and their fit to weighted samples.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::FlowField;
use pgmflow_core::support::{F32s, LANES, for_each_band, for_each_row};

use crate::geodesic::Voronoi;

/// The flow at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    pub(crate) point: [f32; 2],
    pub(crate) flow: [f32; 2],
}

/// Affine motion, written around a nearby point so that `f32` is precise enough.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Model {
    pub(crate) origin: [f32; 2],
    pub(crate) flow: [f32; 2],
    /// The change of the flow for a pixel in x, and in y.
    pub(crate) slopes: [[f32; 2]; 2],
}

impl Model {
    pub(crate) fn translation(sample: Sample) -> Self {
        Self { origin: sample.point, flow: sample.flow, slopes: [[0.0; 2]; 2] }
    }

    #[inline(always)]
    pub(crate) fn at(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let (dx, dy, [per_x, per_y]) = (x - self.origin[0], y - self.origin[1], self.slopes);
        [self.flow[0] + per_x[0] * dx + per_y[0] * dy, self.flow[1] + per_x[1] * dx + per_y[1] * dy]
    }

    /// The squared distance from each sample's flow to the model's.
    #[inline(always)]
    pub(crate) fn squared_errors<S: Simd>(&self, simd: S, block: &Block) -> F32s<S> {
        let [x, y, u, v] = block.vectors(simd);
        let (dx, dy, [per_x, per_y]) = (x - self.origin[0], y - self.origin[1], self.slopes);
        let du = dx * per_x[0] + dy * per_y[0] + self.flow[0] - u;
        let dv = dx * per_x[1] + dy * per_y[1] + self.flow[1] - v;
        du * du + dv * dv
    }
}

/// One vector's worth of samples. Unused lanes have no weight.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Block {
    /// x, y, u and v.
    values: [[f32; LANES]; 4],
    pub(crate) weights: [f32; LANES],
}

impl Block {
    #[inline(always)]
    pub(crate) fn set(blocks: &mut [Self], index: usize, Sample { point, flow }: Sample, weight: f32) {
        let (block, lane) = (&mut blocks[index / LANES], index % LANES);
        for (values, value) in block.values.iter_mut().zip([point[0], point[1], flow[0], flow[1]]) {
            values[lane] = value;
        }
        block.weights[lane] = weight;
    }

    #[inline(always)]
    pub(crate) fn get(blocks: &[Self], index: usize) -> Sample {
        let [x, y, u, v] = &blocks[index / LANES].values;
        let lane = index % LANES;
        Sample { point: [x[lane], y[lane]], flow: [u[lane], v[lane]] }
    }

    #[inline(always)]
    fn vectors<S: Simd>(&self, simd: S) -> [F32s<S>; 4] {
        let [x, y, u, v] = &self.values;
        [
            F32s::from_slice(simd, x),
            F32s::from_slice(simd, y),
            F32s::from_slice(simd, u),
            F32s::from_slice(simd, v),
        ]
    }

    #[inline(always)]
    pub(crate) fn weights<S: Simd>(&self, simd: S) -> F32s<S> {
        F32s::from_slice(simd, &self.weights)
    }
}

/// The weighted least-squares model, or `near` if nothing has weight.
///
/// `damping`, in square pixels, pulls the slopes to zero: it decides when the samples lie on a line
/// or a point, and infinity gives their mean. `near` must be close to the samples.
#[inline(always)]
pub(crate) fn fit<S: Simd>(
    simd: S,
    blocks: &[Block],
    near: &Model,
    damping: f32,
    weights: impl Fn(&Block) -> F32s<S>,
) -> Model {
    let mut sums = [F32s::splat(simd, 0.0); 12];
    for block in blocks {
        let ([x, y, u, v], w) = (block.vectors(simd), weights(block));
        let (x, y, u, v) = (x - near.origin[0], y - near.origin[1], u - near.flow[0], v - near.flow[1]);
        let (wx, wy) = (w * x, w * y);
        let terms = [w, wx, wy, w * u, w * v, wx * x, wx * y, wy * y, wx * u, wx * v, wy * u, wy * v];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += term;
        }
    }
    let total = sums[0].reduce_sum();
    if total < 1e-30 {
        return *near;
    }
    let (mut means, share) = ([0.0; 11], 1.0 / f64::from(total));
    for (mean, sum) in means.iter_mut().zip(&sums[1..]) {
        *mean = f64::from(sum.reduce_sum()) * share;
    }
    let [x, y, u, v, xx, xy, yy, xu, xv, yu, yv] = means;
    let mut model = Model {
        origin: [near.origin[0] + x as f32, near.origin[1] + y as f32],
        flow: [near.flow[0] + u as f32, near.flow[1] + v as f32],
        slopes: [[0.0; 2]; 2],
    };
    if damping.is_finite() {
        // The second term outweighs the rounding in the sums, so the determinant stays positive.
        let damping = f64::from(damping) + 1e-5 * (xx + yy);
        let (xx, xy, yy) = (xx - x * x + damping, xy - x * y, yy - y * y + damping);
        let inverse = 1.0 / (xx * yy - xy * xy);
        for (axis, (with_x, with_y)) in
            [(xu - x * u, yu - y * u), (xv - x * v, yv - y * v)].into_iter().enumerate()
        {
            model.slopes[0][axis] = ((yy * with_x - xy * with_y) * inverse) as f32;
            model.slopes[1][axis] = ((xx * with_y - xy * with_x) * inverse) as f32;
        }
    }
    model
}

/// Gives each pixel the flow of its cell's model.
pub(crate) fn paint(voronoi: &Voronoi, models: &[Model], simd: pgmflow_core::Simd, flow: &mut FlowField) {
    let (width, height) = voronoi.frame_size();
    flow.reshape(width, height);
    if voronoi.is_halved() {
        return paint_blocks(voronoi, models, simd, flow);
    }
    for_each_row(
        simd,
        flow.as_mut_slice(),
        width,
        #[inline(always)]
        |y, row| {
            for ((x, vector), cell) in (0_i32..).zip(row).zip(voronoi.seeds_in_row(y)) {
                *vector = models[cell].at([x as f32, y as f32]);
            }
        },
    );
}

fn paint_blocks(voronoi: &Voronoi, models: &[Model], simd: pgmflow_core::Simd, flow: &mut FlowField) {
    let width = flow.width();
    for_each_band(
        simd,
        flow.as_mut_slice(),
        width,
        #[inline(always)]
        |top, band| {
            // Takes the place of the row below an odd last one.
            let mut spare = vec![[0.0; 2]; band.len() % (2 * width)];
            for (y, rows) in (top..).step_by(2).zip(band.chunks_mut(2 * width)) {
                let (upper, lower) = rows.split_at_mut(width);
                let lower = if lower.is_empty() { &mut spare } else { lower };
                let downs = [y as f32, (y + 1) as f32];
                let last = &models[voronoi.seed_at((width - 1, y))];
                [upper[width - 1], lower[width - 1]] = downs.map(|down| last.at([(width - 1) as f32, down]));
                let blocks = upper.as_chunks_mut::<2>().0.iter_mut().zip(lower.as_chunks_mut().0);
                for ((x, (upper, lower)), cell) in (0_i32..).zip(blocks).zip(voronoi.seeds_in_row(y / 2)) {
                    let model = models[cell];
                    for (pair, down) in [upper, lower].into_iter().zip(downs) {
                        let ([u, v], [du, dv]) = (model.at([(2 * x) as f32, down]), model.slopes[0]);
                        *pair = [[u, v], [u + du, v + dv]];
                    }
                }
            }
        },
    );
}

/// Zero flow of the given size, for when no match is left.
pub(crate) fn clear(flow: &mut FlowField, (width, height): (usize, usize)) {
    flow.reshape(width, height);
    flow.as_mut_slice().fill([0.0; 2]);
}
