//! One vote for each superpixel, from the matches in it.

use pgmflow_core::Match;
use pgmflow_core::support::nearest_pixel;
use rayon::prelude::*;

use crate::geodesic::Voronoi;
use crate::model::Sample;

/// Matches of a cell around which agreement is counted.
const CANDIDATES: usize = 3;

/// Matches agree if their flows differ by at most this many pixels, summed over both axes.
const AGREEMENT: f32 = 2.0;

/// A sample with a weight; none if the weight is zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vote {
    pub(super) sample: Sample,
    pub(super) weight: f32,
}

#[derive(Debug, Default)]
pub(super) struct Votes {
    /// The cell of each match that is inside the frame.
    cell_of: Vec<u32>,
    /// Where the matches of each cell begin in `by_cell`.
    starts: Vec<u32>,
    by_cell: Vec<u32>,
    votes: Vec<Vote>,
}

impl Votes {
    /// At least one match must be inside. If no vote reaches `min_weight`, all are kept.
    pub(super) fn count(&mut self, voronoi: &Voronoi, cells: usize, matches: &[Match], min_weight: f32) {
        self.sort(voronoi, cells, matches);
        self.votes.resize(cells, Vote::default());
        self.votes.par_iter_mut().enumerate().with_min_len(256).for_each(|(cell, vote)| {
            *vote = agree(matches, &self.by_cell[self.starts[cell] as usize..self.starts[cell + 1] as usize]);
        });
        let least = if self.votes.iter().any(|vote| vote.weight >= min_weight) { min_weight } else { 0.0 };
        for vote in &mut self.votes {
            // Matches of one cell share their pixels, so twice as many are not twice as sure.
            vote.weight = if vote.weight >= least { vote.weight.sqrt() } else { 0.0 };
        }
    }

    pub(super) fn as_slice(&self) -> &[Vote] {
        &self.votes
    }

    /// A counting sort, in which the matches outside the frame form one more cell.
    fn sort(&mut self, voronoi: &Voronoi, cells: usize, matches: &[Match]) {
        let size = voronoi.frame_size();
        for list in [&mut self.cell_of, &mut self.by_cell] {
            // Room for the densest grid that the built-in matcher gives, whatever this pair has.
            list.clear();
            list.reserve(matches.len().max(size.0 * size.1 / 4));
        }
        self.cell_of.par_extend(matches.par_iter().with_min_len(4096).map(|found| {
            (if found.is_inside(size.0, size.1) {
                voronoi.seed_at(nearest_pixel(found.first(), size))
            } else {
                cells
            }) as u32
        }));
        self.starts.clear();
        self.starts.resize(cells + 3, 0);
        self.cell_of.iter().for_each(|&cell| self.starts[cell as usize + 2] += 1);
        (2..cells + 2).for_each(|cell| self.starts[cell + 1] += self.starts[cell]);
        self.by_cell.resize(matches.len(), 0);
        for (index, &cell) in (0..).zip(&self.cell_of) {
            let next = &mut self.starts[cell as usize + 1];
            self.by_cell[*next as usize] = index;
            *next += 1;
        }
    }
}

/// The weighted mean of the heaviest group of matches that agree with one of them.
fn agree(matches: &[Match], members: &[u32]) -> Vote {
    let mut best = Vote::default();
    for &candidate in members.iter().step_by(members.len().div_ceil(CANDIDATES).max(1)) {
        let (origin, base) = (matches[candidate as usize].first(), matches[candidate as usize].flow());
        let (mut sums, mut total, mut all) = ([0.0_f32; 4], 0.0, 0.0);
        for found in members.iter().map(|&member| &matches[member as usize]) {
            let ([x, y], [u, v]) = (found.first(), found.flow());
            let offsets = [x - origin[0], y - origin[1], u - base[0], v - base[1]];
            let weight = std::hint::select_unpredictable(
                offsets[2].abs() + offsets[3].abs() <= AGREEMENT,
                found.weight(),
                0.0,
            );
            sums.iter_mut().zip(offsets).for_each(|(sum, offset)| *sum += weight * offset);
            (total, all) = (total + weight, all + found.weight());
        }
        if total > best.weight {
            let [x, y, u, v] = sums.map(|sum| sum / total);
            best = Vote {
                sample: Sample { point: [origin[0] + x, origin[1] + y], flow: [base[0] + u, base[1] + v] },
                weight: total,
            };
        }
        if total == all {
            break;
        }
    }
    best
}
