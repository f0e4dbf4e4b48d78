//! The settings of the matcher, and which of them apply on which level.

use std::ops::RangeInclusive;

use pgmflow_core::support::check_range;
use pgmflow_core::{ParameterError, limits};
use pgmflow_patchmatch::SearchParams;
use serde::{Deserialize, Serialize};

/// A frame is not halved to a shorter side than this.
const MIN_SIDE: usize = 8;

/// How one level of the pyramid is searched and filtered. The defaults are the paper's at full size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LevelParams {
    /// Whether a kd-tree offers matches from anywhere in the frame.
    pub global_search: bool,
    /// Pixels between the nodes that are matched, 1 to 64.
    pub step: usize,
    /// The same for the backward search, which serves only to check the forward one.
    pub backward_step: usize,
    /// Half the side of the backward search's patches, 1 to 15.
    pub backward_radius: usize,
    /// How far the way there and back may miss its start, 0 to 10,000 px.
    pub check_threshold: f32,
    /// Regions of fewer nodes are dropped, 0 to 100,000.
    pub min_region: usize,
    /// How far the offsets of neighbours in one region may differ, 0 to 10,000 px.
    pub region_similarity: f32,
    /// The forward search, and but for its radius the backward one.
    pub search: SearchParams,
}

impl Default for LevelParams {
    fn default() -> Self {
        Self {
            global_search: false,
            step: 1,
            backward_step: 1,
            backward_radius: 5,
            check_threshold: 1.0,
            min_region: 9,
            region_similarity: 3.0,
            search: SearchParams::default(),
        }
    }
}

impl LevelParams {
    pub(crate) fn check(&self) -> Result<(), ParameterError> {
        check_range("step", self.step, 1..=64)?;
        check_range("backward_step", self.backward_step, 1..=64)?;
        check_range("backward_radius", self.backward_radius, 1..=15)?;
        check_range("check_threshold", self.check_threshold, 0.0..=1e4)?;
        check_range("min_region", self.min_region, 0..=100_000)?;
        check_range("region_similarity", self.region_similarity, 0.0..=1e4)
    }
}

/// Which levels the matcher visits, and what it does on each. The default is [`paper`](Self::paper).
///
/// The values of [`fast`](Self::fast), [`balanced`](Self::balanced) and [`best`](Self::best) may improve
/// from release to release.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Schedule {
    /// Levels are added until there are this many, 1 to 16.
    pub min_levels: usize,
    /// Levels are also added until the coarsest has at most this many pixels, from 64.
    pub coarsest_pixels: usize,
    /// The search ends no lower than at this level, 0 (the full size) to 4.
    pub finest_level: usize,
    /// Nor does it go down to a level of more pixels than this, from 64.
    pub finest_pixels: usize,
    /// Trips from the coarsest level to the next and back, before the descent; 0 to 16.
    pub round_trips: usize,
    /// Whether the next level also starts from offsets that failed the check.
    pub hand_over_outliers: bool,
    /// Whether a node that was an outlier stays one.
    pub outlier_record: bool,
    /// Every so many nodes of the finest level become matches, 1 to 64.
    pub grid: usize,
    /// Whether matches get a position between the pixels, and a weight other than 1.
    pub subpixel: bool,
    /// How often a caller that can make the matches dense should call `Matcher::rematch`, 0 to 16.
    pub rematches: usize,
    /// It may make fewer calls: one for each time that the share of the frame without matches reaches this; 0 (all) to 1.
    pub holes_per_rematch: f32,
    /// The smallest level.
    pub coarsest: LevelParams,
    /// The level next to the coarsest, unless that is the finest.
    pub coarse: LevelParams,
    /// The levels after that.
    pub middle: LevelParams,
    /// The level that gives the matches.
    pub finest: LevelParams,
    /// The first of the two levels of a rematch.
    pub rematch_coarse: LevelParams,
    /// The second.
    pub rematch_fine: LevelParams,
}

impl Default for Schedule {
    fn default() -> Self {
        Self::paper()
    }
}

/// Whether the second frame is matched as it is, or warped by a guess of the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    Direct,
    Rematch,
}

/// The role of a level, which picks its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tier {
    Coarsest,
    Coarse,
    Middle,
    Finest,
    RematchCoarse,
    RematchFine,
}

impl Tier {
    /// In the order of their discriminants, each with the name of its table.
    pub(crate) const ALL: [(Self, &str); 6] = [
        (Self::Coarsest, "coarsest"),
        (Self::Coarse, "coarse"),
        (Self::Middle, "middle"),
        (Self::Finest, "finest"),
        (Self::RematchCoarse, "rematch_coarse"),
        (Self::RematchFine, "rematch_fine"),
    ];

    /// The role of one of the `levels` that a pass visits.
    pub(crate) fn of(pass: Pass, levels: &RangeInclusive<usize>, level: usize) -> Self {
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

impl Schedule {
    /// The published method: three levels, two round trips, every pixel searched.
    pub fn paper() -> Self {
        let (mut reduced, full) = (LevelParams::default(), LevelParams::default());
        reduced.search.iterations = 4;
        Self {
            min_levels: 3,
            coarsest_pixels: 1 << 26,
            finest_level: 0,
            finest_pixels: 1 << 26,
            round_trips: 2,
            hand_over_outliers: false,
            outlier_record: true,
            grid: 3,
            subpixel: false,
            rematches: 0,
            holes_per_rematch: 0.0,
            coarsest: LevelParams { global_search: true, ..reduced },
            coarse: reduced,
            middle: reduced,
            finest: full,
            rematch_coarse: reduced,
            rematch_fine: full,
        }
    }

    pub(crate) fn check(&self) -> Result<(), ParameterError> {
        check_range("min_levels", self.min_levels, 1..=16)?;
        check_range("coarsest_pixels", self.coarsest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("finest_level", self.finest_level, 0..=4)?;
        check_range("finest_pixels", self.finest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("round_trips", self.round_trips, 0..=16)?;
        check_range("grid", self.grid, 1..=64)?;
        check_range("rematches", self.rematches, 0..=16)?;
        check_range("holes_per_rematch", self.holes_per_rematch, 0.0..=1.0)
    }

    pub(crate) fn of(&self, tier: Tier) -> &LevelParams {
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
    pub(crate) fn levels(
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
