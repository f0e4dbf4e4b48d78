//! Replaces doubtful flow by what the trusted flow of the same surface says. A network gives the trust of each cell
//! and the links between cells. `xtask/train/mend.py` is its twin.

use fearless_simd::{Simd, dispatch, f32x8, f64x4, f64x8, prelude::*};
use pgmflow_core::support::{BAND_ROWS, F32s, LANES, exp_negative, level};
use pgmflow_core::{FlowField, Match, View};
use rayon::prelude::*;

use crate::anchors::channel as anchor;
use crate::cells::CELL;
use crate::cells::channel::U;
use crate::curves::sigmoid;
use crate::grid::Grid;
use crate::layer::Layer;
use crate::spread::{Spreader, Voters, Votes};
use crate::survey::{CUES, Survey, step};
use crate::unet::UNet;

/// The network's answers for a cell.
const TRUST: usize = 0;
const MATCH_TRUST: usize = 1;
const LINKS: [usize; 2] = [2, 3];
const STIFFNESS: usize = 4;
/// The share of its own flow that a pixel keeps.
const KEEP: usize = 5;
/// The share of the gradients' step that the cell takes.
const STRIDE: usize = 6;
/// The share of the differences within the cell that is kept besides.
const DETAIL: usize = 7;

/// In a narrower strip every cell lies at two borders, which the network has never seen.
const MIN_SIDE: usize = 4 * CELL;

/// Added to each vote, so that sums over still cells do not fade into denormal numbers, which are slow.
const TRACE: f32 = 1e-12;

#[derive(Debug, Default)]
pub struct Mender {
    survey: Survey,
    net: UNet,
    answers: Grid,
    spreader: Spreader,
}

impl Mender {
    pub fn mend(
        &mut self,
        layers: &[Layer],
        frames: [View<'_, u8>; 2],
        matches: &[Match],
        flow: &mut FlowField,
        simd: pgmflow_core::Simd,
    ) {
        if flow.width().min(flow.height()) < MIN_SIDE {
            return;
        }
        let Self { survey, net, answers, spreader } = self;
        survey.measure(frames, flow, matches, simd);
        net.run(layers, survey, (survey.size(), CUES), answers, simd);
        spreader.spread(&Ballot { survey, answers }, survey.size(), simd);
        let width = flow.width();
        flow.as_mut_slice().par_chunks_mut(BAND_ROWS * width).enumerate().with_max_len(1).for_each(|(band, rows)| {
            dispatch!(level(simd), simd => for (index, rows) in rows.chunks_mut(CELL * width).enumerate() {
                self.apply(simd, band * BAND_ROWS / CELL + index, rows, width);
            });
        });
    }

    /// To the pixels of a row of cells.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, y: usize, rows: &mut [[f32; 2]], width: usize) {
        let (answers, cells) = (self.answers.row(y), self.survey.cells.grid.row(y));
        for x in (0..self.survey.size().0).step_by(LANES) {
            let stiffness = sigmoid(answers.at(simd, STIFFNESS, x) - 4.0) * 64.0 + 0.25;
            let keep = sigmoid(answers.at(simd, KEEP, x) * 2.0 - 3.0);
            let detail = (-keep + 1.0) * sigmoid(answers.at(simd, DETAIL, x) * 2.0 - 2.0);
            let (own_share, mut models) = (keep + detail, self.spreader.models(x, y, stiffness));
            for (axis, [value, across, down]) in models.iter_mut().enumerate() {
                *value = (-keep + 1.0) * *value - detail * cells.at(simd, U + axis, x);
                *across *= (-own_share + 1.0) * (1.0 / CELL as f32);
                *down *= (-own_share + 1.0) * (1.0 / CELL as f32);
            }
            let [[u, u_across, u_down], [v, v_across, v_down]] = models;
            let (values, across, down) = (pairs(u, v), pairs(u_across, v_across), pairs(u_down, v_down));
            for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                let (whole, rest) = row[CELL * x..].as_flattened_mut().as_chunks_mut::<{ 2 * CELL }>();
                let mut last = [0.0; 2 * CELL];
                let has_last = whole.len() < LANES;
                if has_last {
                    last[..rest.len()].copy_from_slice(rest);
                }
                for (lane, cell) in whole.iter_mut().chain([&mut last]).take(LANES).enumerate() {
                    let added = for_cell(simd, values[lane])
                        + for_cell(simd, down[lane]) * (index as f32 - 1.5)
                        + for_cell(simd, across[lane]) * f32x8::from_slice(simd, &COLUMNS);
                    *cell = *(f32x8::from_slice(simd, cell) * own_share[lane] + without_trace(added));
                }
                if has_last {
                    rest.copy_from_slice(&last[..rest.len()]);
                }
            }
        }
    }
}

/// The place of each number of a cell's row, from its middle.
const COLUMNS: [f32; 2 * CELL] = [-1.5, -1.5, -0.5, -0.5, 0.5, 0.5, 1.5, 1.5];

/// Each lane's two numbers as one word.
#[inline(always)]
fn pairs<S: Simd>(u: F32s<S>, v: F32s<S>) -> [f64; LANES] {
    let ((low, high), mut pairs) = (u.interleave(v), [0.0; LANES]);
    low.bitcast::<f64x8<S>>().store_slice(&mut pairs[..LANES / 2]);
    high.bitcast::<f64x8<S>>().store_slice(&mut pairs[LANES / 2..]);
    pairs
}

#[inline(always)]
fn for_cell<S: Simd>(simd: S, pair: f64) -> f32x8<S> {
    f64x4::splat(simd, pair).bitcast()
}

/// So that what stands still has a flow of exactly zero.
#[inline(always)]
fn without_trace<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    (value + 8.0) - 8.0
}

struct Ballot<'a> {
    survey: &'a Survey,
    answers: &'a Grid,
}

impl Voters for Ballot<'_> {
    #[inline(always)]
    fn votes<S: Simd>(&self, simd: S, x: usize, y: usize) -> Votes<S> {
        let (answers, cells, anchors) =
            (self.answers.row(y), self.survey.cells.grid.row(y), self.survey.anchors.grid.row(y));
        let own = exp_negative(sigmoid(answers.at(simd, TRUST, x) * -0.5) * 16.0);
        let matched = exp_negative(sigmoid(answers.at(simd, MATCH_TRUST, x) * -0.5 + 1.0) * 16.0)
            * anchors.at(simd, anchor::PRESENT, x);
        let (stride, mut weighted) = (answers.at(simd, STRIDE, x) * 0.5, step(simd, cells, x));
        for (axis, value) in weighted.iter_mut().enumerate() {
            let flow = cells.at(simd, U + axis, x) + *value * stride + TRACE;
            *value = own * flow + matched * anchors.at(simd, anchor::U + axis, x);
        }
        let links =
            [sigmoid(answers.at(simd, LINKS[0], x) * 2.0), sigmoid(answers.at(simd, LINKS[1], x) * 2.0)];
        Votes { weight: own + matched, weighted, links }
    }
}
