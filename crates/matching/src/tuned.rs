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

impl Schedule {
    /// One descent over sparse nodes, from as many levels as the frame needs, to weighted matches.
    pub fn balanced() -> Self {
        Self {
            coarsest_pixels: 12_000,
            finest_pixels: 2_200_000,
            round_trips: 0,
            outlier_record: false,
            grid: 1,
            subpixel: true,
            coarsest: LevelParams { global_search: true, ..sparse(2, 5, 4, 2) },
            coarse: LevelParams { global_search: true, ..sparse(2, 5, 3, 0) },
            middle: sparse(3, 5, 3, 0),
            finest: LevelParams { check_threshold: 2.3, min_region: 25, ..sparse(3, 3, 2, 0) },
            rematch_coarse: sparse(3, 5, 2, 2),
            rematch_fine: LevelParams { min_region: 30, ..sparse(3, 3, 2, 0) },
            ..Self::paper()
        }
    }

    /// [`balanced`](Self::balanced) with fewer nodes and iterations.
    pub fn fast() -> Self {
        Self {
            coarse: sparse(2, 5, 2, 0),
            middle: sparse(4, 5, 2, 0),
            finest: LevelParams {
                backward_step: 8,
                check_threshold: 2.3,
                min_region: 15,
                ..sparse(4, 5, 1, 0)
            },
            ..Self::balanced()
        }
    }

    /// [`balanced`](Self::balanced) with whole patches, more iterations and rematches.
    pub fn best() -> Self {
        let mut best = Self { rematches: 2, middle: sparse(2, 5, 4, 0), ..Self::balanced() };
        best.finest.search.iterations = 4;
        let Self { coarsest, coarse, middle, finest, rematch_coarse, rematch_fine, .. } = &mut best;
        for level in [coarsest, coarse, middle, finest, rematch_coarse, rematch_fine] {
            level.search.row_step = 1;
        }
        best
    }
}
