//! Our own schedules, each as its changes to another.

use crate::schedule::{LevelParams, Schedule};

/// A level of sparse nodes and half the patch rows, searched by descent.
fn sparse(step: usize, radius: usize, iterations: usize, random_radius: usize) -> LevelParams {
    let mut level =
        LevelParams { step, backward_step: step, check_threshold: 1.5, min_region: 0, ..Default::default() };
    let search = &mut level.search;
    (search.radius, search.iterations, search.random_radius) = (radius, iterations, random_radius);
    (search.row_step, search.descent_steps, search.noise) = (2, 2, 1.5);
    level
}

/// A level whose patches are small in both directions. A row of such a patch is half a vector, so it costs half as much.
fn fine(step: usize, iterations: usize) -> LevelParams {
    LevelParams { backward_radius: 3, ..sparse(step, 3, iterations, 0) }
}

/// A level on which a kd-tree of every other patch offers matches.
fn global(mut level: LevelParams) -> LevelParams {
    (level.global_search, level.search.tree_step) = (true, 2);
    level
}

impl Schedule {
    /// One descent over sparse nodes, from as many levels as the frame needs, to weighted matches; and one rematch.
    pub fn balanced() -> Self {
        Self {
            coarsest_pixels: 12_000,
            finest_pixels: 2_200_000,
            round_trips: 0,
            outlier_record: false,
            grid: 1,
            subpixel: true,
            rematches: 1,
            coarsest: global(sparse(2, 5, 4, 2)),
            coarse: global(sparse(2, 5, 2, 0)),
            middle: sparse(3, 5, 2, 0),
            finest: LevelParams { check_threshold: 2.3, min_region: 25, ..fine(3, 2) },
            rematch_coarse: sparse(3, 5, 2, 0),
            rematch_fine: LevelParams { min_region: 60, ..sparse(3, 3, 2, 0) },
            ..Self::paper()
        }
    }

    /// [`balanced`](Self::balanced) with fewer nodes and iterations, and no rematch.
    pub fn fast() -> Self {
        Self {
            rematches: 0,
            coarse: sparse(2, 5, 2, 0),
            middle: sparse(4, 5, 2, 0),
            finest: LevelParams { backward_step: 8, check_threshold: 2.3, min_region: 15, ..fine(4, 2) },
            ..Self::balanced()
        }
    }

    /// [`balanced`](Self::balanced) with whole patches, whole trees, more iterations and two rematches.
    pub fn best() -> Self {
        let mut best = Self {
            rematches: 2,
            middle: sparse(2, 5, 4, 0),
            rematch_coarse: sparse(3, 5, 2, 2),
            ..Self::balanced()
        };
        (best.coarse.search.iterations, best.finest.search.iterations) = (3, 4);
        let Self { coarsest, coarse, middle, finest, rematch_coarse, rematch_fine, .. } = &mut best;
        for level in [coarsest, coarse, middle, finest, rematch_coarse, rematch_fine] {
            (level.search.row_step, level.search.tree_step) = (1, 1);
        }
        best
    }
}
