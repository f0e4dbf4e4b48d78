//! The votes around each superpixel, weighted by geodesic distance.

use fearless_simd::{dispatch, prelude::*};
use pgmflow_core::Simd;
use pgmflow_core::support::{F32s, LANES, Pool, exp_negative, level};
use rayon::prelude::*;

use super::PiecewiseParams;
use super::flats::Flats;
use super::votes::Vote;
use crate::geodesic::{Graph, NearestSearch};
use crate::model::Block;

/// Rows of superpixels in one task. Only within it can they share a model.
const BATCH_ROWS: usize = 6;

/// The most cells that follow one leader.
const MAX_FOLLOWERS: usize = 32;

/// In a hole, cells share a model up to this part of their distance from the nearest vote.
const HOLE_SHARING: f32 = 0.3;

/// How much the falloff eases with the distance from the nearest vote.
const HOLE_SOFTENING: f32 = 1.5;

/// The share of a slower falloff, by which votes behind an edge can still overrule a lone wrong one.
const TAIL: f32 = 0.04;

/// A flat region with fewer votes is treated like any other hole.
const MIN_FLAT_VOTES: usize = 4;

const NO_LEADER: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Support {
    searches: Pool<NearestSearch>,
    /// For each cell, the cell whose votes and model it uses; itself if it has its own.
    pub(super) leaders: Vec<u32>,
    /// The votes of each leader.
    blocks: Vec<Block>,
    blocks_per_cell: usize,
    /// In rising order.
    flat_leaders: Vec<u32>,
    queue: Vec<u32>,
}

impl Support {
    #[inline(always)]
    pub(super) fn of(&self, leader: usize) -> &[Block] {
        &self.blocks[leader * self.blocks_per_cell..][..self.blocks_per_cell]
    }

    pub(super) fn gather(
        &mut self,
        params: &PiecewiseParams,
        graph: &Graph,
        flats: &Flats,
        votes: &[Vote],
        columns: usize,
        simd: Simd,
    ) {
        let (batch_size, per_cell) = (BATCH_ROWS * columns, params.neighbors.div_ceil(LANES));
        self.blocks_per_cell = per_cell;
        self.blocks.resize(votes.len() * per_cell, Block::default());
        self.leaders.clear();
        self.leaders.resize(votes.len(), NO_LEADER);
        self.lead_flats(flats, votes);
        self.searches.provide(|search| search.fit_to(graph));
        let batches =
            self.blocks.par_chunks_mut(batch_size * per_cell).zip(self.leaders.par_chunks_mut(batch_size));
        batches.enumerate().with_max_len(1).for_each(|(index, (blocks, leaders))| {
            let batch = Batch { params, graph, votes, first: index * batch_size, blocks, leaders };
            self.searches.with(|search| dispatch!(level(simd), simd => batch.gather(simd, search)));
        });
        self.lead_the_rest(graph);
    }

    /// Gives each flat region an even sample of the votes in it.
    fn lead_flats(&mut self, flats: &Flats, votes: &[Vote]) {
        let capacity = self.blocks_per_cell * LANES;
        self.flat_leaders.clear();
        for cells in flats.regions() {
            let cast = || cells.iter().map(|&cell| votes[cell as usize]).filter(|vote| vote.weight > 0.0);
            let count = cast().count();
            // If most cells have a vote, the texture is faint but there.
            if count < MIN_FLAT_VOTES || 2 * count > cells.len() {
                continue;
            }
            let blocks = &mut self.blocks[cells[0] as usize * self.blocks_per_cell..][..self.blocks_per_cell];
            for (index, vote) in cast().enumerate() {
                // With fewer votes than places, each takes several.
                for place in index * capacity / count..(index + 1) * capacity / count {
                    Block::set(blocks, place, vote.sample, vote.weight);
                }
            }
            cells.iter().for_each(|&cell| self.leaders[cell as usize] = cells[0]);
            self.flat_leaders.push(cells[0]);
        }
    }

    pub(super) fn leads_a_flat(&self, cell: usize) -> bool {
        self.flat_leaders.binary_search(&(cell as u32)).is_ok()
    }

    /// Cells too deep in a hole to have found a vote follow the nearest cell that has.
    fn lead_the_rest(&mut self, graph: &Graph) {
        self.queue.clear();
        self.queue.reserve(self.leaders.len());
        if !self.leaders.contains(&NO_LEADER) {
            return;
        }
        self.queue.extend(
            (0..).zip(&self.leaders).filter(|&(_, &leader)| leader != NO_LEADER).map(|(cell, _)| cell),
        );
        let mut next = 0;
        while let Some(&cell) = self.queue.get(next) {
            next += 1;
            for link in graph.links(cell as usize) {
                if self.leaders[link.to as usize] == NO_LEADER {
                    self.leaders[link.to as usize] = self.leaders[cell as usize];
                    self.queue.push(link.to);
                }
            }
        }
    }
}

/// The cells of one task, from `first` on.
struct Batch<'a> {
    params: &'a PiecewiseParams,
    graph: &'a Graph,
    votes: &'a [Vote],
    first: usize,
    blocks: &'a mut [Block],
    leaders: &'a mut [u32],
}

impl Batch<'_> {
    #[inline(always)]
    fn gather<S: fearless_simd::Simd>(self, simd: S, search: &mut NearestSearch) {
        let Self { params, graph, votes, first, blocks, leaders } = self;
        let per_cell = params.neighbors.div_ceil(LANES);
        let (mut distances, mut nearby) = (vec![0.0; per_cell * LANES], Vec::with_capacity(MAX_FOLLOWERS));
        let mut searched: Vec<_> = leaders.iter().map(|&leader| leader != NO_LEADER).collect();
        for (at, blocks) in blocks.chunks_exact_mut(per_cell).enumerate() {
            if searched[at] {
                continue;
            }
            let mut count = 0;
            nearby.clear();
            search.run(
                simd,
                graph,
                first + at,
                #[inline(always)]
                |cell, distance| {
                    if nearby.len() < MAX_FOLLOWERS {
                        nearby.push((cell.wrapping_sub(first), distance));
                    }
                    Block::set(blocks, count, votes[cell].sample, votes[cell].weight);
                    distances[count] = distance;
                    count += usize::from(votes[cell].weight > 0.0);
                    count < params.neighbors
                },
            );
            let reach = if count == 0 { f32::INFINITY } else { params.sharing + HOLE_SHARING * distances[0] };
            for &(other, _) in nearby.iter().take_while(|&&(_, distance)| distance <= reach) {
                if searched.get(other) == Some(&false) {
                    searched[other] = true;
                    leaders[other] = if count == 0 { NO_LEADER } else { (first + at) as u32 };
                }
            }
            if count > 0 {
                fade(simd, blocks, &mut distances, count, params.falloff);
            }
        }
    }
}

/// Weakens the first `count` votes by their distances, the nearest first, and clears the other lanes.
#[inline(always)]
fn fade<S: fearless_simd::Simd>(
    simd: S,
    blocks: &mut [Block],
    distances: &mut [f32],
    count: usize,
    falloff: f32,
) {
    let nearest = distances[0];
    for unused in count..distances.len() {
        Block::set(blocks, unused, Block::get(blocks, 0), 0.0);
    }
    distances[count..].fill(nearest);
    // Deep in a hole no vote is much nearer than the others, and a wide base extrapolates better.
    let falloff = falloff / (1.0 + HOLE_SOFTENING * falloff * nearest);
    for (block, distances) in blocks.iter_mut().zip(distances.chunks_exact(LANES)) {
        let fade = (F32s::from_slice(simd, distances) - nearest).abs() * falloff;
        block.weights = *(block.weights(simd) * (exp_negative(fade) + exp_negative(fade * 0.25) * TAIL));
    }
}
