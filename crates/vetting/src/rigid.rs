//! In a rigid scene, a match off its epipolar line is wrong unless it belongs to a thing that moves by itself.

use pgmflow_core::Match;
use pgmflow_core::support::{apart, par_retain_map};

use crate::epipolar::{Epipolar, MIN_WEIGHT};
use crate::evidence::{Cell, Evidence, NOISE_FLOOR};
use crate::regions::Regions;

/// With good matches in a smaller share of the cells, too little of the scene is known to call it rigid.
const MIN_COVERAGE: f32 = 0.3;

/// A match is off its line by more than this many pixels, plus this share of its length.
const TOLERANCE: (f32, f32) = (0.8, 0.02);

/// A moving thing has this many cells that prove their motion, plus this share of all its cells.
const PROOFS: (f32, f32) = (2.0, 0.2);

#[derive(Debug, Default)]
pub(crate) struct Rigidity {
    is_off: Vec<bool>,
    moves: Vec<bool>,
}

impl Rigidity {
    /// Drops nothing unless the scene proves rigid.
    pub(crate) fn enforce(
        &mut self,
        evidence: &Evidence,
        size: (usize, usize),
        regions: &mut Regions,
        matches: &mut Vec<Match>,
    ) {
        let (Self { is_off, moves }, cells) = (self, &evidence.cells);
        let covered =
            cells.iter().filter(|cell| cell.weight >= MIN_WEIGHT).count() as f32 / cells.len() as f32;
        let Some(epipolar) = (covered > MIN_COVERAGE).then(|| Epipolar::find(matches, size)).flatten() else {
            return;
        };
        let misses = |found: &Match| {
            let tolerance = TOLERANCE.0 + TOLERANCE.1 * apart(found.flow(), [0.0; 2]);
            epipolar.squared_miss(found) > tolerance * tolerance
        };
        is_off.clear();
        is_off.extend(cells.iter().map(|&Cell { centre: [x, y], matched, weight, .. }| {
            weight > 0.0 && misses(&Match::new([x, y], [x + matched.flow[0], y + matched.flow[1]]))
        }));
        moves.clear();
        moves.resize(cells.len(), false);
        let joins = |a: usize, b: usize| is_off[b] && cells[a].moves_like(&cells[b]);
        regions.for_each(
            evidence.grid(),
            |index| is_off[index],
            joins,
            |island| {
                let proves = |cell: &&Cell| {
                    cell.weight >= MIN_WEIGHT && cell.weakest > cell.matched.cost + NOISE_FLOOR
                };
                let proofs = island.iter().map(|&index| &cells[index as usize]).filter(proves).count();
                if proofs as f32 >= PROOFS.0 + PROOFS.1 * island.len() as f32 {
                    island.iter().for_each(|&index| moves[index as usize] = true);
                }
            },
        );
        par_retain_map(matches, |found| {
            (!misses(&found) || moves[evidence.cell_of(&found)]).then_some(found)
        });
    }
}
