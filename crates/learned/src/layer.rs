//! One convolution, and the file that holds a network's layers.

use fearless_simd::{Simd, i16x32, i32x16, prelude::*};
use pgmflow_core::support::{F32s, LANES};

use crate::grid::{Row, RowMut};
use crate::packed::{STEP, pack};

/// Output channels that are summed together, so that each load serves them all.
const GROUP: usize = 8;

/// A convolution of side 1 or 3.
#[derive(Clone, Debug)]
pub struct Layer {
    pub(crate) outputs: usize,
    /// Of two inputs each.
    pairs: usize,
    /// 1 or 3.
    side: usize,
    /// For each output: its bias, and what one unit of its sum is worth.
    terms: Vec<[f32; 2]>,
    /// By group of outputs, row, pair of inputs and column. Two 16-bit numbers to a word.
    weights: Vec<[i32; GROUP]>,
}

/// Each layer is three bytes: its outputs, inputs and side. Then, for each output, come its bias and its scale as
/// little-endian floats, and its weights over that scale as signed bytes, by input, row and column.
pub fn read_layers(mut bytes: &[u8]) -> Option<Vec<Layer>> {
    let mut layers = Vec::new();
    while !bytes.is_empty() {
        let (shape, rest) = bytes.split_first_chunk()?;
        let [outputs, inputs, side] = shape.map(usize::from);
        if ![1, 3].contains(&side) {
            return None;
        }
        let count = inputs * side * side;
        let (filters, rest) = rest.split_at_checked(outputs * (8 + count))?;
        let pairs = inputs.div_ceil(2);
        let words = pairs * side * side;
        let (mut terms, mut weights) = (Vec::new(), vec![[0; GROUP]; outputs.div_ceil(GROUP) * words]);
        for (output, filter) in filters.chunks_exact(8 + count).enumerate() {
            let floats = filter.as_chunks().0;
            terms.push([f32::from_le_bytes(floats[0]), f32::from_le_bytes(floats[1]) * STEP]);
            let group = &mut weights[output / GROUP * words..][..words];
            for (input, taps) in filter[8..].chunks_exact(side * side).enumerate() {
                for (row, taps) in taps.chunks_exact(side).enumerate() {
                    for (word, &byte) in group[(row * pairs + input / 2) * side..].iter_mut().zip(taps) {
                        word[output % GROUP] |= (i32::from(byte as i8) & 0xFFFF) << (16 * (input % 2));
                    }
                }
            }
        }
        layers.push(Layer { outputs, pairs, side, terms, weights });
        bytes = rest;
    }
    Some(layers)
}

impl Layer {
    /// Writes the finished sums to `out`. The packed `rows` are as many as the side; those outside the grid are `None`.
    #[inline(always)]
    pub(crate) fn apply<S: Simd, const SIDE: usize>(
        &self,
        simd: S,
        rows: [Option<Row<'_, i32>>; SIDE],
        out: &mut RowMut<'_>,
        finish: impl Finish<S>,
    ) {
        assert_eq!(SIDE, self.side);
        // Only the widest instruction set has registers for the sums of a whole group.
        if S::f32s::LEN == LANES {
            self.apply_in_parts::<S, SIDE, GROUP>(simd, rows, out, finish);
        } else {
            self.apply_in_parts::<S, SIDE, { GROUP / 2 }>(simd, rows, out, finish);
        }
        out.clear_margins();
    }

    #[inline(always)]
    fn apply_in_parts<S: Simd, const SIDE: usize, const PART: usize>(
        &self,
        simd: S,
        rows: [Option<Row<'_, i32>>; SIDE],
        out: &mut RowMut<'_>,
        finish: impl Finish<S>,
    ) {
        for (first, terms) in (0..).step_by(PART).zip(self.terms.chunks(PART)) {
            let weights = &self.weights.as_chunks::<SIDE>().0[first / GROUP * SIDE * self.pairs..];
            for x in out.vectors() {
                let mut sums = [i32x16::splat(simd, 0); PART];
                for (row, weights) in rows.iter().zip(weights.chunks_exact(self.pairs)) {
                    let Some(row) = row else { continue };
                    for (pair, taps) in weights.iter().enumerate() {
                        let line = row.with_sides(pair, x);
                        for (column, tap) in taps.iter().enumerate() {
                            let words = i32x16::from_slice(simd, &line[column + 1 - SIDE / 2..][..LANES]);
                            add_products(&mut sums, words, &tap.as_chunks::<PART>().0[first % GROUP / PART]);
                        }
                    }
                }
                for (lane, sum) in sums.into_iter().enumerate() {
                    if let Some(&terms) = terms.get(lane) {
                        out.set(first + lane, x, finish.of(value(sum, terms), first + lane, x));
                    }
                }
            }
        }
    }

    /// The one output of `last` after this layer, rectified. Both have side 1, and `inputs` are packed.
    #[inline(always)]
    pub(crate) fn score<S: Simd>(&self, last: &Self, inputs: &[i32x16<S>]) -> F32s<S> {
        assert!(self.pairs == inputs.len() && self.outputs.is_multiple_of(GROUP) && last.outputs == 1);
        let mut score = [i32x16::splat(inputs[0].simd, 0)];
        const PART: usize = GROUP / 2;
        let parts = self.terms.as_chunks::<PART>().0.iter().zip(last.weights.as_chunks::<{ PART / 2 }>().0);
        for (part, (terms, last)) in parts.enumerate() {
            let mut sums = [i32x16::splat(inputs[0].simd, 0); PART];
            for (&words, weights) in inputs.iter().zip(&self.weights[part / 2 * self.pairs..][..inputs.len()])
            {
                add_products(&mut sums, words, &weights.as_chunks::<PART>().0[part % 2]);
            }
            for (low, weights) in [0, 2].into_iter().zip(last) {
                let hidden = [value(sums[low], terms[low]), value(sums[low + 1], terms[low + 1])];
                add_products(&mut score, pack(hidden[0].max(0.0), hidden[1].max(0.0)), weights);
            }
        }
        value(score[0], last.terms[0])
    }
}

#[inline(always)]
fn add_products<S: Simd>(sums: &mut [i32x16<S>], words: i32x16<S>, weights: &[i32]) {
    for (sum, &weights) in sums.iter_mut().zip(weights) {
        let weights: i16x32<S> = i32x16::splat(words.simd, weights).bitcast();
        *sum += words.bitcast::<i16x32<S>>().pairwise_dot_product(weights);
    }
}

#[inline(always)]
fn value<S: Simd>(sum: i32x16<S>, [bias, unit]: [f32; 2]) -> F32s<S> {
    sum.to_float::<F32s<S>>() * unit + bias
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
