//! Groups of far matches that do not earn their place against the local estimate.
//!
//! The global search picks the best of thousands of places, so a look-alike often fits a little better than
//! the truth. The smaller an island, the more likely that is, and the wider the margin that it needs.

use fearless_simd::dispatch;
use pgmflow_core::Simd;
use pgmflow_core::support::{apart, level};

use crate::evidence::{Cell, Evidence};
use crate::levels::LevelPair;
use crate::patch::{Fit, Patch};
use crate::regions::Regions;
use crate::signs::Standard;

/// A match is far if it lies this many pixels from the local estimate.
pub(crate) const FAR: f32 = 16.0;

/// An island of `n` cells must fit `MARGIN / (n + SMALL)` times better than the local estimate. The first
/// margin is for a scene of many motions, where islands are often all that is known, the second for a simple one.
const MARGIN: [f32; 2] = [30.0, 180.0];
const SMALL: f32 = 12.0;

/// In a scene of many motions, the local estimate is no rival if it leaves more than this share of the texture.
const RIVAL_MISFIT: f32 = 0.25;

/// In a simple scene, a local estimate that leaves no more than this share cannot be beaten.
const GOOD_ENOUGH: f32 = 0.15;

/// An island of fewer cells is checked for a twin, up to this many pixels of the level from the camera's motion.
const TWIN_CELLS: usize = 40;
const TWIN_REACH: i32 = 14;

pub(crate) struct Islands<'a> {
    pub(crate) evidence: &'a Evidence,
    pub(crate) standard: Standard,
    pub(crate) finest: LevelPair<'a>,
    pub(crate) simd: Simd,
}

impl Islands<'_> {
    /// Calls `reject` for the far cells of each island that fails.
    pub(crate) fn judge(&self, regions: &mut Regions, mut reject: impl FnMut(usize)) {
        let cells = &self.evidence.cells;
        let is_far = |index: usize| {
            cells[index].weight > 0.0 && apart(cells[index].matched.flow, cells[index].local.flow) > FAR
        };
        let are_joined = |a: usize, b: usize| cells[a].moves_like(&cells[b]);
        regions.for_each(self.evidence.grid(), is_far, are_joined, |island| {
            let far = || island.iter().map(|&index| index as usize).filter(|&index| is_far(index));
            // Otherwise it is the quick end of a surface that both estimates follow.
            if 2 * far().count() >= island.len() && (self.lacks_margin(island) || self.has_near_twin(island))
            {
                far().for_each(&mut reject);
            }
        });
    }

    fn cells<'b>(&'b self, island: &'b [u32]) -> impl Iterator<Item = (usize, &'b Cell)> {
        island.iter().map(|&index| (index as usize, &self.evidence.cells[index as usize]))
    }

    fn lacks_margin(&self, island: &[u32]) -> bool {
        let (Standard { noise, trust, .. }, count) = (self.standard, island.len() as f32);
        // As shares of the texture, so that no single cell decides.
        let misfit = |fit: fn(&Cell) -> Fit| -> f32 {
            self.cells(island)
                .map(|(_, cell)| {
                    ((fit(cell).cost + 0.5 * noise) / (cell.texture + noise) + 0.01 + 0.02 * trust).min(1.0)
                })
                .sum()
        };
        let (far, local) = (misfit(|cell| cell.matched), misfit(|cell| cell.local));
        let margin = (MARGIN[0] + trust * (MARGIN[1] - MARGIN[0])) / (count + SMALL);
        local < GOOD_ENOUGH * trust * count
            || (local < (RIVAL_MISFIT + trust) * count && local < margin * far)
    }

    /// Whether the clearest patch fits about as well close by, where the local estimate could not get to.
    fn has_near_twin(&self, island: &[u32]) -> bool {
        let (scale, columns) = (self.finest.scale, self.evidence.grid().0);
        let clearest = self.cells(island).max_by(|a, b| a.1.weakest.total_cmp(&b.1.weakest));
        let Some((index, cell)) = clearest.filter(|_| self.standard.trust > 0.0 && island.len() < TWIN_CELLS)
        else {
            return false;
        };
        if apart(cell.matched.flow, cell.camera.flow) < (3 * TWIN_REACH) as f32 * scale {
            return false;
        }
        let [u, v] = cell.camera.flow;
        let near = dispatch!(level(self.simd), simd => {
            let (patch, mut best) = (Patch::new(simd, self.finest, index % columns, index / columns), Fit::NONE);
            for down in -TWIN_REACH..=TWIN_REACH {
                for across in -TWIN_REACH..=TWIN_REACH {
                    let fit = patch.fit([u + across as f32 * scale, v + down as f32 * scale]);
                    best = if fit.cost < best.cost { fit } else { best };
                }
            }
            patch.descend(best, 2).cost
        });
        near < 2.0 * cell.matched.cost + 0.25 * cell.texture
    }
}
