//! One convolution, and the file that holds a network's layers.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, LANES, load};

use crate::grid::{Row, RowMut};

/// Output channels that are summed together, so that each load serves them all.
const GROUP: usize = 4;

/// A convolution of side 1 or 3.
#[derive(Clone, Debug)]
pub struct Layer {
    pub(crate) outputs: usize,
    inputs: usize,
    /// 1 or 3.
    side: usize,
    biases: Vec<[f32; GROUP]>,
    /// By group of outputs, row, input and column.
    weights: Vec<[f32; GROUP]>,
}

/// Each layer is three bytes: its outputs, inputs and side. Then, for each output, come its bias and its scale as
/// little-endian floats, and its weights over that scale as signed bytes, by input, row and column.
pub fn read_layers(mut bytes: &[u8]) -> Option<Vec<Layer>> {
    let mut layers = Vec::new();
    while !bytes.is_empty() {
        let (shape, rest) = bytes.split_first_chunk()?;
        let [outputs, inputs, side] = shape.map(usize::from);
        let count = inputs * side * side;
        let (filters, rest) = rest.split_at_checked(outputs * (8 + count))?;
        let groups = outputs.div_ceil(GROUP);
        let (mut biases, mut weights) = (vec![[0.0; GROUP]; groups], vec![[0.0; GROUP]; groups * count]);
        for (output, filter) in filters.chunks_exact(8 + count).enumerate() {
            let (group, lane, floats) = (output / GROUP, output % GROUP, filter.as_chunks().0);
            biases[group][lane] = f32::from_le_bytes(floats[0]);
            for (index, &byte) in filter[8..].iter().enumerate() {
                let (input, row, column) = (index / (side * side), index / side % side, index % side);
                weights[group * count + (row * inputs + input) * side + column][lane] =
                    f32::from(byte as i8) * f32::from_le_bytes(floats[1]);
            }
        }
        layers.push(Layer { outputs, inputs, side, biases, weights });
        bytes = rest;
    }
    Some(layers)
}

impl Layer {
    /// Writes the finished sums to `out`. `rows` are as many as the side; those outside the grid are `None`.
    #[inline(always)]
    pub(crate) fn apply<S: Simd, const SIDE: usize>(
        &self,
        simd: S,
        rows: [Option<Row<'_>>; SIDE],
        out: &mut RowMut<'_>,
        finish: impl Finish<S>,
    ) {
        assert_eq!(SIDE, self.side);
        let groups = self.weights.as_chunks::<SIDE>().0.chunks_exact(SIDE * self.inputs);
        for (group, (weights, biases)) in groups.zip(&self.biases).enumerate() {
            for x in out.vectors() {
                let mut sums = [F32s::splat(simd, 0.0); GROUP];
                for (row, weights) in rows.iter().zip(weights.chunks_exact(self.inputs)) {
                    let Some(row) = row else { continue };
                    for (line, taps) in row.padded_lines().zip(weights) {
                        let line = &line[x..x + LANES + 2];
                        for (column, tap) in taps.iter().enumerate() {
                            let values = load(simd, line, column + 1 - SIDE / 2);
                            for (sum, &weight) in sums.iter_mut().zip(tap) {
                                *sum += values * weight;
                            }
                        }
                    }
                }
                for (lane, (&sum, &bias)) in sums.iter().zip(biases).enumerate() {
                    let channel = group * GROUP + lane;
                    if channel < self.outputs {
                        out.set(channel, x, finish.of(sum + bias, channel, x));
                    }
                }
            }
        }
        out.clear_margins();
    }
}

/// What becomes of a channel's sums at `x`. A function in its place would not be inlined, and so not vectorised.
pub(crate) trait Finish<S: Simd> {
    fn of(&self, sum: F32s<S>, channel: usize, x: usize) -> F32s<S>;
}

pub(crate) struct Linear;

impl<S: Simd> Finish<S> for Linear {
    #[inline(always)]
    fn of(&self, sum: F32s<S>, _: usize, _: usize) -> F32s<S> {
        sum
    }
}

pub(crate) struct Rectified;

impl<S: Simd> Finish<S> for Rectified {
    #[inline(always)]
    fn of(&self, sum: F32s<S>, _: usize, _: usize) -> F32s<S> {
        sum.max(0.0)
    }
}
