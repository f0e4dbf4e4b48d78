use fearless_simd::{dispatch, prelude::*};
use pgmflow_core::support::{
    F32s, LANES, Pool, check_range, check_single_channel, exp_negative, level, random_bits,
};
use pgmflow_core::{FlowField, Lattice, LayoutError, Match, ParameterError, Simd, View};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::geodesic::{Graph, MAX_NEIGHBORS, NearestSearch, Voronoi};
use crate::model::{Block, Model, Sample, clear, fit, paint, pixel_of};

const BATCH: usize = 64;

/// Settings of [`Piecewise`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PiecewiseParams {
    pub cell_size: usize,
    pub base_cost: f32,
    pub neighbors: usize,
    pub falloff: f32,
    pub tolerance: f32,
    pub rounds: usize,
    pub slope_damping: f32,
}

impl Default for PiecewiseParams {
    fn default() -> Self {
        Self {
            cell_size: 12,
            base_cost: 0.01,
            neighbors: 48,
            falloff: 1.0,
            tolerance: 1.5,
            rounds: 2,
            slope_damping: 1.0,
        }
    }
}

#[derive(Debug, Default)]
pub struct Piecewise {
    params: PiecewiseParams,
    simd: Simd,
    voronoi: Voronoi,
    graph: Graph,
    searches: Pool<NearestSearch>,
    starts: Vec<u32>,
    sorted: Vec<(Sample, f32)>,
    votes: Vec<(Sample, f32)>,
    blocks: Vec<Block>,
    models: Vec<Model>,
    previous: Vec<Model>,
}

impl Piecewise {
    pub fn new(params: PiecewiseParams) -> Result<Self, ParameterError> {
        check_range("neighbors", params.neighbors, 1..=MAX_NEIGHBORS)?;
        Ok(Self { params, ..Self::default() })
    }

    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    pub fn interpolate(
        &mut self,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        check_single_channel(edges)?;
        let (params, size) = (self.params, edges.size());
        let inside = || matches.iter().filter(|found| found.is_inside(size.0, size.1));
        if inside().next().is_none() {
            clear(flow, size);
            return Ok(());
        }
        let lattice = Lattice::new(size.0, size.1, params.cell_size);
        let cells = lattice.columns() * lattice.rows();
        self.voronoi.set_costs(edges, params.base_cost, self.simd);
        let reach = params.cell_size / 4;
        let seeds = (0..cells).map(|cell| {
            let (x, y) = lattice.pixel(cell % lattice.columns(), cell / lattice.columns());
            let mut best = (f32::INFINITY, (x, y));
            for y in [y, y.saturating_sub(reach), (y + reach).min(size.1 - 1)] {
                for x in [x, x.saturating_sub(reach), (x + reach).min(size.0 - 1)] {
                    if edges.row(y)[x] < best.0 {
                        best = (edges.row(y)[x], (x, y));
                    }
                }
            }
            best.1
        });
        self.voronoi.grow(seeds, 1.0_f32 as usize, self.simd);
        self.graph.build(&self.voronoi, cells, self.simd);

        self.starts.clear();
        self.starts.resize(cells + 2, 0);
        for found in inside() {
            self.starts[self.voronoi.seed_at(pixel_of(found.first(), size)) + 2] += 1;
        }
        for cell in 0..cells {
            self.starts[cell + 2] += self.starts[cell + 1];
        }
        self.sorted.resize(self.starts[cells + 1] as usize, Default::default());
        for found in inside() {
            let at = &mut self.starts[self.voronoi.seed_at(pixel_of(found.first(), size)) + 1];
            self.sorted[*at as usize] = (Sample { point: found.first(), flow: found.flow() }, found.weight());
            *at += 1;
        }
        self.votes.resize(cells, Default::default());
        let (vtol, vpow, vmin) = (2.0_f32, 1.0_f32, 0.0_f32);
        self.votes.par_iter_mut().enumerate().with_min_len(BATCH).for_each(|(cell, vote)| {
            let members = &self.sorted[self.starts[cell] as usize..self.starts[cell + 1] as usize];
            let close = |a: &Sample, b: &Sample| {
                (a.flow[0] - b.flow[0]).abs() + (a.flow[1] - b.flow[1]).abs() <= vtol
            };
            *vote = Default::default();
            for (candidate, _) in members.iter().step_by(members.len().div_ceil(4).max(1)) {
                let mut sums = [0.0_f32; 5];
                for (m, w) in members {
                    let w = if close(m, candidate) { *w } else { 0.0 };
                    for (s, t) in sums.iter_mut().zip([m.point[0], m.point[1], m.flow[0], m.flow[1], 1.0]) {
                        *s += w * t;
                    }
                }
                if sums[4] > vote.1 {
                    let [x, y, u, v, _] = sums.map(|s| s / sums[4]);
                    *vote = (Sample { point: [x, y], flow: [u, v] }, sums[4]);
                }
            }
            vote.1 = if vote.1 > vmin { vote.1.powf(vpow) } else { 0.0 };
        });

        let per_cell = params.neighbors.div_ceil(LANES);
        self.blocks.resize(cells * per_cell, Block::default());
        self.models.resize(cells, Model::default());
        let (graph, votes, searches) = (&self.graph, &self.votes, &self.searches);
        let (soften, tail) = (0.5_f32, 0.0_f32);
        self.blocks.par_chunks_mut(BATCH * per_cell).zip(self.models.par_chunks_mut(BATCH)).enumerate().for_each(|(batch, (blocks, models))| {
            searches.with(|search| dispatch!(level(self.simd), simd => {
                let mut distances = vec![[0.0_f32; LANES]; per_cell];
                for ((cell, blocks), model) in (batch * BATCH..).zip(blocks.chunks_exact_mut(per_cell)).zip(models) {
                    blocks.fill(Block::default());
                    let mut count = 0;
                    distances.fill([0.0; LANES]);
                    let flat = distances.as_flattened_mut();
                    search.run(simd, graph, cell, #[inline(always)] |other, distance| {
                        let (sample, weight) = votes[other];
                        Block::set(blocks, count, sample, weight);
                        flat[count] = distance;
                        count += usize::from(weight > 0.0);
                        count < params.neighbors
                    });
                    let nearest = flat[0];
                    let falloff = params.falloff / (1.0 + soften * params.falloff * nearest);
                    for (block, distances) in blocks.iter_mut().zip(&distances) {
                        let d = (F32s::from_slice(simd, distances) - nearest).abs() * falloff;
                        block.weights = *(block.weights(simd) * (exp_negative(d) + exp_negative(d * 0.25) * tail));
                    }
                    *model = Model::translation(Block::get(blocks, 0));
                    if count == 0 { model.flow = [f32::NAN; 2]; }
                }
            }));
        });
        // Cells deep in a hole take their neighbour's samples.
        let mut queue: std::collections::VecDeque<usize> =
            (0..cells).filter(|&c| !self.models[c].flow[0].is_nan()).collect();
        while let Some(cell) = queue.pop_front() {
            for link in graph.links(cell) {
                let to = link.to as usize;
                if self.models[to].flow[0].is_nan() {
                    self.models[to] = self.models[cell];
                    self.blocks.copy_within(cell * per_cell..(cell + 1) * per_cell, to * per_cell);
                    queue.push_back(to);
                }
            }
        }
        let (tries, irls, rel, fitt) = (4.0_f32 as usize, 2.0_f32 as usize, 0.0_f32, 1.0_f32);
        for round in 0..params.rounds {
            std::mem::swap(&mut self.models, &mut self.previous);
            self.models.resize(cells, Model::default());
            let (previous, blocks) = (&self.previous, &self.blocks);
            self.models.par_chunks_mut(BATCH).enumerate().for_each(|(batch, models)| dispatch!(level(self.simd), simd => {
                for (cell, model) in (batch * BATCH..).zip(models) {
                    let blocks = &blocks[cell * per_cell..][..per_cell];
                    let mut best = (f32::NEG_INFINITY, previous[cell]);
                    let speed = best.1.flow[0].abs() + best.1.flow[1].abs();
                    let sharp = 1.0 / (params.tolerance + rel * speed).powi(2);
                    let randoms = (0..tries).map(|t| Model::translation(Block::get(blocks, (random_bits(t as u64, cell as u64, round as u64) % params.neighbors as u64) as usize)));
                    for candidate in std::iter::once(previous[cell]).chain(graph.links(cell).iter().map(|l| previous[l.to as usize])).chain(randoms) {
                        let mut score = F32s::splat(simd, 0.0);
                        for block in blocks { score += block.weights(simd) / (candidate.squared_errors(simd, block) * sharp + 1.0); }
                        let score = score.reduce_sum();
                        if score > best.0 { best = (score, candidate); }
                    }
                    *model = best.1;
                    for _ in 0..irls {
                        let near = *model;
                        *model = fit(simd, blocks, &near, params.slope_damping, #[inline(always)] |block| {
                            let miss = near.squared_errors(simd, block) * (sharp * fitt) + 1.0;
                            block.weights(simd) / (miss * miss)
                        });
                    }
                }
            }));
        }
        paint(&self.voronoi, &self.models, self.simd, flow);
        Ok(())
    }
}
