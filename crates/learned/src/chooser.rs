//! Puts motion boundaries in their place: each pixel near one chooses between its vector and four around it.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, Pool, exp_negative, level};
use pgmflow_core::{FlowField, View};
use rayon::prelude::*;

use crate::grid::Grid;
use crate::layer::{Layer, Linear, Rectified};
use crate::rivals::{RIM, RIVAL_CUES, RIVALS, Round, TILE, Tile};
use crate::texels::Texels;

#[derive(Debug, Default)]
struct Scratch {
    tile: Tile,
    /// A row of cues, of hidden units and of scores.
    lines: [Grid; 3],
}

#[derive(Debug, Default)]
pub struct Chooser {
    texels: Texels,
    next: FlowField,
    scratch: Pool<Scratch>,
}

impl Chooser {
    pub fn load(&mut self, frames: [View<'_, u8>; 2], simd: pgmflow_core::Simd) {
        self.texels.load(frames, simd);
    }

    /// One round, with rivals `reach` pixels off, on the tiles where the flow bends by more than `threshold`.
    pub fn choose(
        &mut self,
        layers: &[Layer],
        reach: usize,
        threshold: f32,
        flow: &mut FlowField,
        simd: pgmflow_core::Simd,
    ) {
        let [hidden, last] = layers else { panic!("the weights are tested") };
        let (width, height) = flow.size();
        self.texels.measure(flow, simd);
        self.next.reshape(width, height);
        let prepare = |Scratch { tile, lines }: &mut Scratch| {
            tile.prepare();
            let channels = [RIVAL_CUES, hidden.outputs, last.outputs];
            lines
                .iter_mut()
                .zip(channels)
                .for_each(|(line, channels)| line.reshape((RIVALS * LANES, 1), channels));
        };
        self.scratch.provide(prepare);
        let round = Round { texels: &self.texels, flow, reach: reach as isize };
        let bands = self
            .next
            .as_mut_slice()
            .par_chunks_mut(TILE * width)
            .zip(flow.as_slice().par_chunks(TILE * width));
        bands.enumerate().for_each(|(band, (rows, old))| {
            rows.copy_from_slice(old);
            self.scratch.with(|scratch| {
                prepare(scratch);
                dispatch!(level(simd), simd => for left in (0..width).step_by(TILE) {
                    let corner = [left as isize, (band * TILE) as isize];
                    if round.has_boundary(simd, corner, threshold) {
                        scratch.tile.measure(simd, round, corner);
                        for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                            let [du, dv] = scratch.change(simd, [hidden, last], round, index);
                            for (vector, lane) in row[left..].iter_mut().zip(RIM..RIM + TILE) {
                                *vector = [vector[0] + du[lane], vector[1] + dv[lane]];
                            }
                        }
                    }
                });
            });
        });
        std::mem::swap(flow, &mut self.next);
    }
}

impl Scratch {
    /// The mean of the rivals' changes and of no change, by the softmax of their scores and of zero.
    #[inline(always)]
    fn change<S: Simd>(
        &mut self,
        simd: S,
        layers: [&Layer; 2],
        round: Round<'_>,
        row: usize,
    ) -> [F32s<S>; 2] {
        let [cues, hidden, scores] = &mut self.lines;
        let changes = self.tile.cues(simd, round, row, &mut cues.row_mut(0));
        layers[0].apply(simd, [Some(cues.row(0))], &mut hidden.row_mut(0), Rectified);
        layers[1].apply(simd, [Some(hidden.row(0))], &mut scores.row_mut(0), Linear);
        let [mut best, mut du, mut dv] = [F32s::splat(simd, 0.0); 3];
        for rival in 0..RIVALS {
            best = best.max(scores.row(0).at(simd, 0, rival * LANES));
        }
        let mut total = exp_negative(best);
        for (rival, &[u, v]) in changes.iter().enumerate() {
            let weight = exp_negative(best - scores.row(0).at(simd, 0, rival * LANES));
            (total, du, dv) = (total + weight, du + weight * u, dv + weight * v);
        }
        [du / total, dv / total]
    }
}
