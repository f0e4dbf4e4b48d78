//! The `matching` table of the config, and which of its parts applies where.

use std::ops::RangeInclusive;

use pgmflow_core::support::check_range;
use pgmflow_core::{ParameterError, limits};
use pgmflow_patchmatch::SearchParams;
use serde::{Deserialize, Serialize};

/// A frame is not halved to a shorter side than this.
const MIN_SIDE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LevelSettings {
    /// Whether a kd-tree offers matches from anywhere in the frame.
    pub(super) global_search: bool,
    /// Pixels between the nodes that are matched.
    pub(super) step: usize,
    pub(super) backward_step: usize,
    pub(super) backward_radius: usize,
    pub(super) check_threshold: f32,
    pub(super) min_region: usize,
    pub(super) region_similarity: f32,
    pub(super) search: SearchParams,
}

impl LevelSettings {
    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_range("step", self.step, 1..=64)?;
        check_range("backward_step", self.backward_step, 1..=64)?;
        check_range("backward_radius", self.backward_radius, 1..=15)?;
        check_range("check_threshold", self.check_threshold, 0.0..=1e4)?;
        check_range("min_region", self.min_region, 0..=100_000)?;
        check_range("region_similarity", self.region_similarity, 0.0..=1e4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MatchingSettings {
    /// Levels are added until there are this many and the coarsest has at most `coarsest_pixels`.
    min_levels: usize,
    coarsest_pixels: usize,
    /// The search ends at the first level from `finest_level` up that has at most `finest_pixels`.
    finest_level: usize,
    finest_pixels: usize,
    pub(super) round_trips: usize,
    pub(super) hand_over_outliers: bool,
    pub(super) outlier_record: bool,
    /// Every so many nodes of the finest level become matches.
    pub(super) grid: usize,
    pub(super) subpixel: bool,
    pub(super) rematches: usize,
    coarsest: LevelSettings,
    /// The level next to the coarsest, unless that is the finest.
    coarse: LevelSettings,
    /// The levels after that.
    middle: LevelSettings,
    finest: LevelSettings,
    /// The two levels of a match against the warped second frame.
    rematch_coarse: LevelSettings,
    rematch_fine: LevelSettings,
}

/// Whether the second frame is matched as it is, or warped by a guess of the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    Direct,
    Rematch,
}

/// The role of a level, which picks its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tier {
    Coarsest,
    Coarse,
    Middle,
    Finest,
    RematchCoarse,
    RematchFine,
}

impl Tier {
    /// In the order of their discriminants, each with the name of its table.
    pub(super) const ALL: [(Self, &str); 6] = [
        (Self::Coarsest, "coarsest"),
        (Self::Coarse, "coarse"),
        (Self::Middle, "middle"),
        (Self::Finest, "finest"),
        (Self::RematchCoarse, "rematch_coarse"),
        (Self::RematchFine, "rematch_fine"),
    ];

    /// The role of one of the `levels` that a pass visits.
    pub(super) fn of(pass: Pass, levels: &RangeInclusive<usize>, level: usize) -> Self {
        match (pass, levels.end() - level, level == *levels.start()) {
            (Pass::Rematch, _, true) => Self::RematchFine,
            (Pass::Rematch, _, false) => Self::RematchCoarse,
            (Pass::Direct, 0, _) => Self::Coarsest,
            (Pass::Direct, _, true) => Self::Finest,
            (Pass::Direct, 1, _) => Self::Coarse,
            (Pass::Direct, ..) => Self::Middle,
        }
    }
}

impl MatchingSettings {
    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_range("min_levels", self.min_levels, 1..=16)?;
        check_range("coarsest_pixels", self.coarsest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("finest_level", self.finest_level, 0..=4)?;
        check_range("finest_pixels", self.finest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("round_trips", self.round_trips, 0..=16)?;
        check_range("grid", self.grid, 1..=64)?;
        check_range("rematches", self.rematches, 0..=16)
    }

    pub(super) fn of(&self, tier: Tier) -> &LevelSettings {
        match tier {
            Tier::Coarsest => &self.coarsest,
            Tier::Coarse => &self.coarse,
            Tier::Middle => &self.middle,
            Tier::Finest => &self.finest,
            Tier::RematchCoarse => &self.rematch_coarse,
            Tier::RematchFine => &self.rematch_fine,
        }
    }

    /// The levels that a pass visits in frames of this size.
    pub(super) fn levels(
        &self,
        pass: Pass,
        (mut width, mut height): (usize, usize),
    ) -> RangeInclusive<usize> {
        let (mut finest, mut coarsest) = (self.finest_level, 0);
        while (coarsest + 1 < self.min_levels || width * height > self.coarsest_pixels)
            && width.min(height) >= 2 * MIN_SIDE
        {
            coarsest += 1;
            finest = if width * height > self.finest_pixels { finest.max(coarsest) } else { finest };
            (width, height) = (width.div_ceil(2), height.div_ceil(2));
        }
        let finest = finest.min(coarsest);
        finest..=if pass == Pass::Rematch { coarsest.min(finest + 1) } else { coarsest }
    }
}
