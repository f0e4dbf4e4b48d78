//! Replaces doubtful flow by what the trusted flow of the same surface says. A network gives the trust of each cell
//! and the links between cells. `xtask/train/mend.py` is its twin.

use fearless_simd::{Simd, dispatch};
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
use crate::survey::{CUES, Survey, descent};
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
        let Self { survey, net, answers, spreader } = self;
        survey.measure(frames, flow, matches, simd);
        net.run(layers, survey, (survey.size(), CUES), answers, simd);
        spreader.spread(&Ballot { survey, answers }, survey.size(), simd);
        let width = flow.width();
        flow.as_mut_slice().par_chunks_mut(BAND_ROWS * width).enumerate().for_each(|(band, rows)| {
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
            for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                // For u and v of each column of a cell: what is added to the kept share.
                let mut added = [[[0.0; LANES]; 2]; CELL];
                for (column, added) in added.iter_mut().enumerate() {
                    for (added, [value, across, down]) in added.iter_mut().zip(models) {
                        *added = *without_trace(
                            value + down * (index as f32 - 1.5) + across * (column as f32 - 1.5),
                        );
                    }
                }
                for (lane, cell) in row[CELL * x..].chunks_mut(CELL).take(LANES).enumerate() {
                    for (vector, [u, v]) in cell.iter_mut().zip(&added) {
                        *vector =
                            [own_share[lane] * vector[0] + u[lane], own_share[lane] * vector[1] + v[lane]];
                    }
                }
            }
        }
    }
}

/// So that what stands still has a flow of exactly zero.
#[inline(always)]
fn without_trace<S: Simd>(value: F32s<S>) -> F32s<S> {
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
            (self.answers.row(y), self.survey.cells.grid.row(y), self.survey.anchors.row(y));
        let own = exp_negative(sigmoid(answers.at(simd, TRUST, x) * -0.5) * 16.0);
        let matched = exp_negative(sigmoid(answers.at(simd, MATCH_TRUST, x) * -0.5 + 1.0) * 16.0)
            * anchors.at(simd, anchor::PRESENT, x);
        let (stride, mut weighted) = (answers.at(simd, STRIDE, x) * 0.5, descent(simd, cells, x));
        for (axis, value) in weighted.iter_mut().enumerate() {
            let flow = cells.at(simd, U + axis, x) + *value * stride + TRACE;
            *value = own * flow + matched * anchors.at(simd, anchor::U + axis, x);
        }
        let links =
            [sigmoid(answers.at(simd, LINKS[0], x) * 2.0), sigmoid(answers.at(simd, LINKS[1], x) * 2.0)];
        Votes { weight: own + matched, weighted, links }
    }
}
