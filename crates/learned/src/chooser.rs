//! Puts motion boundaries in their place: each pixel near one chooses between its vector and four around it.

use fearless_simd::{Simd, dispatch, i32x16, prelude::*};
use pgmflow_core::support::{F32s, Pool, exp_negative, level};
use pgmflow_core::{FlowField, View};
use rayon::prelude::*;

use crate::layer::Layer;
use crate::rivals::{Cues, RIM, RIVALS, Round, TILE, Tile};
use crate::texels::Texels;
use crate::tidy::Tidier;
use crate::weights;

#[derive(Debug, Default)]
pub struct Chooser {
    texels: Texels,
    next: FlowField,
    tiles: Pool<Box<Tile>>,
    tidier: Tidier,
}

impl Chooser {
    /// A [`run`](Self::run) with the shipped weights, whose result is then tidied.
    pub fn sharpen(
        &mut self,
        frames: [View<'_, u8>; 2],
        reaches: &[usize],
        threshold: f32,
        flow: &mut FlowField,
        simd: pgmflow_core::Simd,
    ) {
        if !reaches.is_empty() {
            self.run(&weights::CHOOSE, frames, reaches, threshold, flow, simd);
            self.tidier.run(&self.texels, flow, &mut self.next, simd);
        }
    }

    /// One round for each of `reaches`, with rivals that many pixels off, where the flow bends by more than `threshold`.
    pub fn run(
        &mut self,
        layers: &[Layer],
        frames: [View<'_, u8>; 2],
        reaches: &[usize],
        threshold: f32,
        flow: &mut FlowField,
        simd: pgmflow_core::Simd,
    ) {
        if !reaches.is_empty() {
            self.texels.load(frames, simd);
        }
        reaches.iter().for_each(|&reach| self.choose(layers, reach, threshold, flow, simd));
    }

    fn choose(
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
        self.tiles.provide(|_| ());
        let round = Round { texels: &self.texels, flow, reach: reach as isize };
        let bands = self
            .next
            .as_mut_slice()
            .par_chunks_mut(TILE * width)
            .zip(flow.as_slice().par_chunks(TILE * width));
        bands.enumerate().with_max_len(1).for_each(|(band, (rows, old))| {
            rows.copy_from_slice(old);
            self.tiles.with(|tile| {
                dispatch!(level(simd), simd => for left in (0..width).step_by(TILE) {
                    let corner = [left as isize, (band * TILE) as isize];
                    let wanted = round.boundary_rows(simd, corner, threshold);
                    if wanted.is_empty() {
                        continue;
                    }
                    tile.measure(simd, round, corner, wanted.clone());
                    let mut cues = [[i32x16::splat(simd, 0); _]; RIVALS];
                    for (index, row) in wanted.clone().zip(rows.chunks_exact_mut(width).skip(wanted.start)) {
                        let changes = tile.cues(simd, round, index, &mut cues);
                        let [du, dv] = mean_change([hidden, last], &cues, changes);
                        for (vector, lane) in row[left..].iter_mut().zip(RIM..RIM + TILE) {
                            *vector = [vector[0] + du[lane], vector[1] + dv[lane]];
                        }
                    }
                });
            });
        });
        std::mem::swap(flow, &mut self.next);
    }
}

/// Of the rivals' changes and of no change, by the softmax of their scores and of zero.
#[inline(always)]
fn mean_change<S: Simd>(
    [hidden, last]: [&Layer; 2],
    cues: &[Cues<S>; RIVALS],
    changes: [[F32s<S>; 2]; RIVALS],
) -> [F32s<S>; 2] {
    let zero = F32s::splat(changes[0][0].simd, 0.0);
    let ([mut best, mut du, mut dv], mut scores) = ([zero; 3], [zero; RIVALS]);
    for (score, cues) in scores.iter_mut().zip(cues) {
        *score = hidden.score(last, cues);
        best = best.max(*score);
    }
    let mut total = exp_negative(best);
    for (score, [u, v]) in scores.into_iter().zip(changes) {
        let weight = exp_negative(best - score);
        (total, du, dv) = (total + weight, du + weight * u, dv + weight * v);
    }
    [du / total, dv / total]
}
