//! The model that most votes support: RANSAC whose hypotheses are the neighbours' models.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, level};
use rayon::prelude::*;

use super::PiecewiseParams;
use super::support::Support;
use crate::geodesic::Graph;
use crate::model::{Block, Model, fit};

const BATCH: usize = 256;

/// Plain translations that compete in each round.
const SINGLE_VOTES: usize = 2;

/// Steps of reweighted least squares on the winner.
const REFITS: usize = 2;

/// The fit is stricter than the choice, as it starts close to the answer.
const REFIT_STRICTNESS: f32 = 3.0;

/// A fitted model is not fitted again if it lacks less than this share of the support that it may lack.
const SETTLED: f32 = 1.0 / 3.0;

#[derive(Debug, Default)]
pub(super) struct Consensus {
    models: Vec<Model>,
    previous: Vec<Model>,
}

impl Consensus {
    /// One model for each cell.
    pub(super) fn find(
        &mut self,
        params: &PiecewiseParams,
        graph: &Graph,
        support: &Support,
        simd: pgmflow_core::Simd,
    ) -> &[Model] {
        self.models.clear();
        self.models.extend(
            support
                .leaders
                .iter()
                .map(|&leader| Model::translation(Block::get(support.of(leader as usize), 0))),
        );
        self.previous.resize(self.models.len(), Model::default());
        for round in 0..params.rounds {
            self.previous.par_chunks_mut(BATCH).enumerate().with_max_len(1).for_each(|(batch, models)| {
                let cells = (batch * BATCH..).zip(models);
                let leaders = cells.filter(|(cell, _)| support.leaders[*cell] as usize == *cell);
                dispatch!(level(simd), simd => for (cell, model) in leaders {
                    *model = improve(simd, params, graph, support, &self.models, cell, round);
                });
            });
            self.models
                .iter_mut()
                .zip(&support.leaders)
                .for_each(|(model, &leader)| *model = self.previous[leader as usize]);
        }
        &self.models
    }
}

#[inline(always)]
fn improve<S: Simd>(
    simd: S,
    params: &PiecewiseParams,
    graph: &Graph,
    support: &Support,
    models: &[Model],
    cell: usize,
    round: usize,
) -> Model {
    let (own, blocks) = (models[cell], support.of(cell));
    // A flat region has no use for the models beside its leader, so it tries all its votes.
    let tries = if support.leads_a_flat(cell) { blocks.len() * LANES } else { SINGLE_VOTES };
    let speed = own.flow[0].abs() + own.flow[1].abs();
    let strictness = (params.tolerance + params.speed_tolerance * speed).powi(-2);
    let mut best = (score(simd, blocks, &own, strictness), own);
    let total =
        blocks.iter().fold(F32s::splat(simd, 0.0), |sum, block| sum + block.weights(simd)).reduce_sum();
    let doubt = (1.0 - params.enough) * total;
    if round > 0 && total - best.0 < SETTLED * doubt {
        return own;
    }
    if total - best.0 >= doubt {
        // Votes from ever other places of the list; 7 has no factor in common with its usual lengths.
        let singles = (0..tries).map(|index| {
            Model::translation(Block::get(
                blocks,
                7 * (1 + round * SINGLE_VOTES + index) % (blocks.len() * LANES),
            ))
        });
        for candidate in graph.links(cell).iter().map(|link| models[link.to as usize]).chain(singles) {
            if candidate.flow != own.flow {
                let score = score(simd, blocks, &candidate, strictness);
                best = std::hint::select_unpredictable(score > best.0, (score, candidate), best);
            }
        }
    }
    let mut model = best.1;
    for _ in 0..REFITS {
        let near = model;
        model = fit(
            simd,
            blocks,
            &near,
            params.slope_damping,
            #[inline(always)]
            |block| {
                let miss = near.squared_errors(simd, block) * (REFIT_STRICTNESS * strictness) + 1.0;
                block.weights(simd) / (miss * miss)
            },
        );
    }
    model
}

#[inline(always)]
fn score<S: Simd>(simd: S, blocks: &[Block], model: &Model, strictness: f32) -> f32 {
    let mut sum = F32s::splat(simd, 0.0);
    for block in blocks {
        sum += block.weights(simd) / (model.squared_errors(simd, block) * strictness + 1.0);
    }
    sum.reduce_sum()
}
