//! The network: two layers for each cell alone, then a pyramid down and up again. `xtask/train/unet.py` is its twin.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, Pool, level};
use rayon::prelude::*;

use crate::grid::{Grid, Row, RowKernel, RowMut};
use crate::layer::{Finish, Layer, Linear, Rectified};
use crate::packed::Packed;

/// Runs layers in this order: the stem, the narrowing, each level's way down, the lifts between the levels, each
/// level's way up and the head.
#[derive(Debug, Default)]
pub struct UNet {
    /// What each cell makes of its own cues.
    own: Grid,
    /// For each level: a layer's input and its output.
    levels: Vec<[Grid; 2]>,
    /// Rows that pass from one layer to the next.
    lines: Pool<([Grid; 2], Packed)>,
    /// The input of the layer whose turn it is.
    packed: Packed,
}

impl UNet {
    /// `cues` fills rows of `channels` lines, which are never all in memory.
    pub fn run(
        &mut self,
        layers: &[Layer],
        cues: &impl RowKernel,
        (size, channels): ((usize, usize), usize),
        out: &mut Grid,
        simd: pgmflow_core::Simd,
    ) {
        let [stem, narrow, pyramid @ .., head] = layers else { panic!("a network has a stem and a head") };
        let depth = pyramid.len().div_ceil(3);
        let (down, lifts, up) =
            (&pyramid[..depth], &pyramid[depth..2 * depth - 1], &pyramid[2 * depth - 1..]);
        let Self { own, levels, lines, packed } = self;
        levels.resize_with(depth, Default::default);
        let prepare = |([first, second], _): &mut ([Grid; 2], Packed)| {
            first.reshape((size.0, 1), channels);
            second.reshape((size.0, 1), stem.outputs);
        };
        lines.provide(prepare);

        own.reshape(size, narrow.outputs);
        own.bands(4).for_each(|(top, rows)| {
            lines.with(|lines| {
                prepare(lines);
                let ([first, second], packed) = lines;
                dispatch!(level(simd), simd => for (index, mut row) in rows.enumerate() {
                    cues.fill(simd, top + index, first.row_mut(0));
                    stem.apply(simd, packed.of_row(simd, first.row(0)), &mut second.row_mut(0), Rectified);
                    narrow.apply(simd, packed.of_row(simd, second.row(0)), &mut row, Linear);
                });
            });
        });

        for (index, layer) in down.iter().enumerate() {
            let (finer, [[input, state], ..]) = levels.split_at_mut(index) else { unreachable!() };
            let (source, halves) = finer.last().map_or((&*own, false), |[_, state]| (state, true));
            let (width, height) = source.size();
            input.reshape(
                if halves { (width.div_ceil(2), height.div_ceil(2)) } else { size },
                source.channels(),
            );
            input.fill(simd, &Largest { source, halves });
            state.reshape(input.size(), layer.outputs);
            packed.pack(input, simd);
            state.fill(simd, &Convolution { layer, input: packed, added: None });
        }
        for (index, layer) in up.iter().enumerate().rev() {
            let ([.., [input, state]], coarser) = levels.split_at_mut(index + 1) else { unreachable!() };
            std::mem::swap(input, state);
            if let [[lifted, source], ..] = coarser {
                lifted.reshape(source.size(), input.channels());
                packed.pack(source, simd);
                lifted.fill(simd, &Pointwise { layer: &lifts[index], input: packed });
                input.fill(simd, &AddDoubled(lifted));
            }
            state.reshape(input.size(), layer.outputs);
            packed.pack(input, simd);
            state.fill(simd, &Convolution { layer, input: packed, added: Some(input) });
        }
        own.fill(simd, &Add(&levels[0][1]));
        out.reshape(size, head.outputs);
        packed.pack(own, simd);
        out.fill(simd, &Pointwise { layer: head, input: packed });
    }
}

struct Convolution<'a> {
    layer: &'a Layer,
    input: &'a Packed,
    added: Option<&'a Grid>,
}

impl RowKernel for Convolution<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let (input, row) = (self.input, self.input.row(y));
        let rows = [
            (y > 0).then(|| input.row(y - 1)),
            Some(row),
            (y + 1 < input.size().1).then(|| input.row(y + 1)),
        ];
        self.layer.apply(simd, rows, &mut out, Residual(self.added.map(|added| added.row(y))));
    }
}

/// Rectifies, and adds a row if there is one.
struct Residual<'a>(Option<Row<'a>>);

impl<S: Simd> Finish<S> for Residual<'_> {
    #[inline(always)]
    fn of(&self, sum: F32s<S>, channel: usize, x: usize) -> F32s<S> {
        match self.0 {
            Some(row) => sum.max(0.0) + row.at(sum.simd, channel, x),
            None => sum.max(0.0),
        }
    }
}

struct Pointwise<'a> {
    layer: &'a Layer,
    input: &'a Packed,
}

impl RowKernel for Pointwise<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        self.layer.apply(simd, [Some(self.input.row(y))], &mut out, Linear);
    }
}

/// The largest of zero and each value, or each 2 x 2 values.
struct Largest<'a> {
    source: &'a Grid,
    halves: bool,
}

impl RowKernel for Largest<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let rows = [self.source.row(2 * y), self.source.row(2 * y + 1)];
        for channel in 0..self.source.channels() {
            for x in out.vectors() {
                let largest = if self.halves {
                    let left = higher(simd, rows, channel, 2 * x);
                    let is_last = 2 * x + LANES >= self.source.size().0;
                    let right = if is_last { left } else { higher(simd, rows, channel, 2 * x + LANES) };
                    let (even, odd) = left.deinterleave(right);
                    even.max(odd)
                } else {
                    self.source.row(y).at(simd, channel, x).max(0.0)
                };
                out.set(channel, x, largest);
            }
        }
        out.clear_margins();
    }
}

#[inline(always)]
fn higher<S: Simd>(simd: S, [upper, lower]: [Row<'_>; 2], channel: usize, x: usize) -> F32s<S> {
    upper.at(simd, channel, x).max(lower.at(simd, channel, x))
}

struct Add<'a>(&'a Grid);

impl RowKernel for Add<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, _: S, y: usize, mut out: RowMut<'_>) {
        for channel in 0..self.0.channels() {
            out.line(channel)
                .iter_mut()
                .zip(self.0.row(y).line(channel))
                .for_each(|(out, value)| *out += value);
        }
    }
}

/// Adds a grid of half the size.
struct AddDoubled<'a>(&'a Grid);

impl RowKernel for AddDoubled<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        for channel in 0..self.0.channels() {
            for x in out.vectors() {
                let coarse = self.0.row(y / 2).at(simd, channel, x / (2 * LANES) * LANES);
                let (left, right) = coarse.interleave(coarse);
                let sum = out.read().at(simd, channel, x) + if x % (2 * LANES) == 0 { left } else { right };
                out.set(channel, x, sum);
            }
        }
        out.clear_margins();
    }
}
