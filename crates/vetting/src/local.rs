//! The local estimate: each patch walks downhill from the camera's motion, coarse to fine. It cannot
//! follow far motion, and for the same reason it never lands on a distant look-alike.

use fearless_simd::{Simd, dispatch};
use pgmflow_core::support::{apart, level};
use rayon::prelude::*;

use crate::affine::Affine;
use crate::levels::{LevelPair, Levels};
use crate::patch::{Fit, Patch, grid};

/// Rows of patches in one task.
pub(crate) const BAND: usize = 8;

/// A start other than the camera's motion must bring the cost down to this share.
const MUST_FALL_TO: f32 = 0.7;

const STEPS: usize = 2;

/// The estimate on the levels above the finest.
#[derive(Debug, Default)]
pub(crate) struct Coarse {
    flows: Vec<[f32; 2]>,
    next: Vec<[f32; 2]>,
    /// Of `flows`; none before the first level.
    grid: Option<(usize, usize)>,
}

impl Coarse {
    pub(crate) fn estimate(&mut self, levels: &Levels, camera: Affine, simd: pgmflow_core::Simd) {
        self.grid = None;
        for pair in (1..levels.count()).rev().map(|index| levels.get(index)) {
            let ((columns, rows), mut next) = (grid(pair), std::mem::take(&mut self.next));
            next.resize(columns * rows, [0.0; 2]);
            next.par_chunks_mut(BAND * columns).enumerate().with_max_len(1).for_each(|(band, flows)| {
                dispatch!(level(simd), simd => self.scan(simd, pair, camera, band * BAND, flows));
            });
            (self.next, self.grid) = (std::mem::replace(&mut self.flows, next), Some((columns, rows)));
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        simd: S,
        pair: LevelPair<'_>,
        camera: Affine,
        top: usize,
        flows: &mut [[f32; 2]],
    ) {
        let columns = grid(pair).0;
        for index in 0..flows.len() {
            let (column, row) = (index % columns, top + index / columns);
            let patch = Patch::new(simd, pair, column, row);
            let before =
                [(column > 0).then(|| flows[index - 1]), index.checked_sub(columns).map(|up| flows[up])];
            flows[index] =
                self.settle(&patch, patch.fit(camera.at(patch.centre())), (column, row), before).flow;
        }
    }

    /// The estimate for a patch of the next finer level, given those of its neighbours `before` it.
    #[inline(always)]
    pub(crate) fn settle<S: Simd>(
        &self,
        patch: &Patch<'_, S>,
        camera: Fit,
        (column, row): (usize, usize),
        before: [Option<[f32; 2]>; 2],
    ) -> Fit {
        let parent = |ahead: usize| {
            let (columns, rows) = self.grid?;
            Some(
                self.flows[(row / 2 + ahead).min(rows - 1) * columns + (column / 2 + ahead).min(columns - 1)],
            )
        };
        let mut best = camera;
        let mut bar = MUST_FALL_TO * camera.cost;
        for start in [parent(0), Some([0.0; 2]), before[0], before[1], parent(1)].into_iter().flatten() {
            if apart(start, best.flow).min(apart(start, camera.flow)) > 0.5 * patch.scale() {
                let fit = patch.fit(start);
                if fit.cost < bar {
                    (best, bar) = (fit, fit.cost);
                }
            }
        }
        patch.descend(best, STEPS)
    }
}
