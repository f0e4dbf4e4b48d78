//! Our own schedules, each as its changes to another.

use pgmflow_patchmatch::Metric;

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
fn small(step: usize, iterations: usize, random_radius: usize) -> LevelParams {
    LevelParams { backward_radius: 3, ..sparse(step, 3, iterations, random_radius) }
}

/// A level that gives matches. Its way back has a quarter of the nodes, so it may miss by more.
fn last(step: usize, check_threshold: f32, min_region: usize) -> LevelParams {
    LevelParams { backward_step: 2 * step, check_threshold, min_region, ..small(step, 2, 0) }
}

/// A level on which a kd-tree of every so many patches offers matches.
fn global(mut level: LevelParams, tree_step: usize) -> LevelParams {
    (level.global_search, level.search.tree_step) = (true, tree_step);
    level
}

impl Schedule {
    /// One descent over sparse nodes, from as many levels as the frame needs, to weighted matches; and up to three
    /// rematches for a pair that leaves holes.
    pub fn balanced() -> Self {
        let mut balanced = Self {
            coarsest_pixels: 12_000,
            finest_pixels: 2_200_000,
            round_trips: 0,
            outlier_record: false,
            grid: 1,
            subpixel: true,
            rematches: 3,
            holes_per_rematch: 0.15,
            coarsest: global(sparse(2, 5, 2, 2), 3),
            coarse: LevelParams { check_threshold: 2.0, ..global(small(2, 2, 0), 2) },
            middle: small(3, 2, 0),
            finest: last(4, 3.2, 6),
            rematch_coarse: LevelParams { backward_step: 6, ..small(3, 2, 4) },
            rematch_fine: last(3, 2.3, 20),
            ..Self::paper()
        };
        balanced.finest.search.noise = 0.8;
        balanced
    }

    /// [`balanced`](Self::balanced) with fewer nodes, small patches throughout, and one rematch for a pair with many holes.
    pub fn fast() -> Self {
        let mut fast = Self {
            rematches: 1,
            holes_per_rematch: 0.22,
            coarsest: global(small(2, 2, 2), 3),
            coarse: LevelParams { check_threshold: 2.0, ..small(3, 2, 0) },
            middle: small(4, 2, 0),
            finest: LevelParams { region_similarity: 4.5, ..last(6, 3.2, 8) },
            rematch_coarse: small(4, 2, 0),
            rematch_fine: last(4, 2.3, 12),
            ..Self::balanced()
        };
        fast.finest.search.noise = 0.8;
        fast.each_level(|level| level.search.metric = Metric::Absolute);
        fast
    }

    /// [`balanced`](Self::balanced) with more nodes and iterations, whole patches, whole trees and two rematches for every pair.
    pub fn best() -> Self {
        let mut best = Self {
            rematches: 2,
            holes_per_rematch: 0.0,
            coarsest: global(sparse(2, 5, 4, 2), 1),
            coarse: global(sparse(2, 5, 3, 0), 1),
            middle: sparse(2, 5, 4, 0),
            finest: LevelParams { check_threshold: 2.3, min_region: 25, ..small(3, 4, 0) },
            rematch_coarse: sparse(3, 5, 2, 6),
            rematch_fine: LevelParams { min_region: 60, ..sparse(3, 3, 2, 0) },
            ..Self::balanced()
        };
        best.each_level(|level| (level.search.row_step, level.search.tree_step) = (1, 1));
        best
    }

    fn each_level(&mut self, change: impl FnMut(&mut LevelParams)) {
        let Self { coarsest, coarse, middle, finest, rematch_coarse, rematch_fine, .. } = self;
        [coarsest, coarse, middle, finest, rematch_coarse, rematch_fine].into_iter().for_each(change);
    }
}
