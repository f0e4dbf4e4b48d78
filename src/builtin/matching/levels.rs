//! Pyramidal matching: the loop over the schedule.

use std::ops::RangeInclusive;

use pgmflow_core::support::{check_range, random_bits};
use pgmflow_core::{Lattice, LayoutError, Match, OffsetField, ParameterError, Simd, limits};
use pgmflow_filtering::{OutlierRecord, RegionFilter, keep_consistent, sample_grid};
use pgmflow_patchmatch::{Features, PatchMatch, SearchParams};
use pgmflow_pyramid::{Visit, hand_over, schedule};
use serde::{Deserialize, Serialize};

use super::in_table;
use super::pyramid::Pyramid;
use crate::ConfigError;

/// A frame is not halved to a shorter side than this.
const MIN_SIDE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LevelSettings {
    /// Whether a kd-tree offers matches from anywhere in the frame.
    global_search: bool,
    /// Pixels between the nodes that are matched.
    step: usize,
    backward_step: usize,
    backward_radius: usize,
    check_threshold: f32,
    min_region: usize,
    region_similarity: f32,
    search: SearchParams,
}

impl LevelSettings {
    fn check(&self) -> Result<(), ParameterError> {
        check_range("step", self.step, 1..=64)?;
        check_range("backward_step", self.backward_step, 1..=64)?;
        check_range("backward_radius", self.backward_radius, 1..=15)?;
        check_range("check_threshold", self.check_threshold, 0.0..=1e4)?;
        check_range("min_region", self.min_region, 0..=100_000)?;
        check_range("region_similarity", self.region_similarity, 0.0..=1e4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MatchSettings {
    /// Levels are added until there are this many and the coarsest has at most `coarsest_pixels`.
    min_levels: usize,
    coarsest_pixels: usize,
    /// The search ends at the first level from `finest_level` up that has at most `finest_pixels`.
    finest_level: usize,
    finest_pixels: usize,
    round_trips: usize,
    hand_over_outliers: bool,
    outlier_record: bool,
    /// Every so many nodes of the finest level become matches.
    grid: usize,
    subpixel: bool,
    pub(crate) rematches: usize,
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

const TIERS: [&str; 6] = ["coarsest", "coarse", "middle", "finest", "rematch_coarse", "rematch_fine"];

impl MatchSettings {
    fn check(&self) -> Result<(), ParameterError> {
        check_range("min_levels", self.min_levels, 1..=16)?;
        check_range("coarsest_pixels", self.coarsest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("finest_level", self.finest_level, 0..=4)?;
        check_range("finest_pixels", self.finest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("round_trips", self.round_trips, 0..=16)?;
        check_range("grid", self.grid, 1..=64)?;
        check_range("rematches", self.rematches, 0..=16)
    }

    fn tiers(&self) -> [&LevelSettings; TIERS.len()] {
        [&self.coarsest, &self.coarse, &self.middle, &self.finest, &self.rematch_coarse, &self.rematch_fine]
    }

    /// The levels that a match visits in frames of this size.
    pub(crate) fn levels(&self, (mut width, mut height): (usize, usize)) -> RangeInclusive<usize> {
        let (mut finest, mut coarsest) = (self.finest_level, 0);
        while (coarsest + 1 < self.min_levels || width * height > self.coarsest_pixels)
            && width.min(height) >= 2 * MIN_SIDE
        {
            coarsest += 1;
            finest = if width * height > self.finest_pixels { finest.max(coarsest) } else { finest };
            (width, height) = (width.div_ceil(2), height.div_ceil(2));
        }
        finest.min(coarsest)..=coarsest
    }

    /// The levels that a rematch visits.
    pub(crate) fn rematch_levels(&self, size: (usize, usize)) -> RangeInclusive<usize> {
        let levels = self.levels(size);
        *levels.start()..=(levels.start() + 1).min(*levels.end())
    }
}

/// The search in one direction.
#[derive(Default)]
struct Direction {
    /// One for each tier.
    searches: Vec<PatchMatch>,
    field: OffsetField,
    inliers: OffsetField,
    record: OutlierRecord,
    regions: RegionFilter,
}

/// One visit, as one direction sees it.
struct Stop<'a> {
    visit: Visit,
    is_first: bool,
    tier: usize,
    step: usize,
    features: (&'a Features, &'a Features),
    seed: u64,
}

impl Direction {
    fn search(&mut self, settings: &MatchSettings, stop: &Stop<'_>) -> Result<(), LayoutError> {
        let ((from, to), search) = (stop.features, &mut self.searches[stop.tier]);
        let unfiltered = settings.hand_over_outliers.then(|| self.field.clone());
        self.field.reset(Lattice::new(from.size().0, from.size().1, stop.step));
        self.record.forget();
        if stop.is_first {
            self.field.as_mut_slice().fill([0, 0]);
        } else {
            hand_over(&self.inliers, &mut self.field);
            if settings.outlier_record && stop.visit.inherits_record() {
                self.record.remember(&self.field);
            }
            if let Some(unfiltered) = unfiltered {
                hand_over(&unfiltered, &mut self.field);
            }
        }
        // The coarsest level is visited again on each round trip, but searched globally only once.
        if settings.tiers()[stop.tier].global_search && (stop.is_first || stop.tier > 0) {
            search.start(from, to, &mut self.field)?;
        }
        search.search(from, to, &mut self.field, stop.seed)
    }
}

pub(crate) struct LevelLoop {
    pub(crate) settings: MatchSettings,
    directions: [Direction; 2],
}

impl LevelLoop {
    pub(crate) fn new(settings: &MatchSettings) -> Result<Self, ConfigError> {
        settings.check().map_err(in_table("matching"))?;
        let mut directions = [Direction::default(), Direction::default()];
        for (name, level) in TIERS.into_iter().zip(settings.tiers()) {
            level.check().map_err(in_table(&format!("matching.{name}")))?;
            for (direction, radius) in directions.iter_mut().zip([level.search.radius, level.backward_radius])
            {
                let mut params = level.search;
                params.radius = radius;
                direction
                    .searches
                    .push(PatchMatch::new(params).map_err(in_table(&format!("matching.{name}.search")))?);
            }
        }
        Ok(Self { settings: *settings, directions })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.directions
            .iter_mut()
            .flat_map(|direction| &mut direction.searches)
            .for_each(|search| search.set_simd(simd));
    }

    /// Replaces `matches` by those between two pyramids of frames of this size.
    pub(crate) fn run(
        &mut self,
        pyramids: [&Pyramid; 2],
        size: (usize, usize),
        is_rematch: bool,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        let (settings, [forward, backward]) = (&self.settings, &mut self.directions);
        let (finest, coarsest) =
            if is_rematch { settings.rematch_levels(size) } else { settings.levels(size) }.into_inner();
        let tier_of = |level: usize| match level {
            _ if is_rematch => 4 + usize::from(level == finest),
            _ if level == finest && level < coarsest => 3,
            _ => (coarsest - level).min(2),
        };
        let features = |level: usize, backward: bool| {
            let [first, second] = pyramids.map(|pyramid| pyramid.features(level, backward));
            if backward { (second, first) } else { (first, second) }
        };
        let visits = schedule(coarsest, finest, if is_rematch { 0 } else { settings.round_trips });
        for (index, &visit) in visits.iter().enumerate() {
            let tier = tier_of(visit.level());
            let level = settings.tiers()[tier];
            let [ahead, back] =
                [(false, level.step), (true, level.backward_step)].map(|(backward, step)| Stop {
                    visit,
                    is_first: index == 0,
                    tier,
                    step,
                    features: features(visit.level(), backward),
                    seed: random_bits(seed, index as u64, u64::from(backward)),
                });
            both(|| forward.search(settings, &ahead), || backward.search(settings, &back))?;

            let filter = |field,
                          opposite,
                          inliers: &mut OffsetField,
                          record: &OutlierRecord,
                          regions: &mut RegionFilter| {
                keep_consistent(field, opposite, level.check_threshold, inliers)?;
                record.apply(inliers);
                regions.apply(inliers, level.min_region, level.region_similarity);
                Ok(())
            };
            let (there, back, goes_on) = (&forward.field, &backward.field, index + 1 < visits.len());
            both(
                || filter(there, back, &mut forward.inliers, &forward.record, &mut forward.regions),
                || {
                    if goes_on {
                        filter(back, there, &mut backward.inliers, &backward.record, &mut backward.regions)
                    } else {
                        Ok(())
                    }
                },
            )?;
        }
        sample_grid(&forward.inliers, settings.grid, matches);
        if settings.subpixel {
            let (first, second) = features(finest, false);
            forward.searches[tier_of(finest)].add_subpixel(first, second, matches)?;
        }
        if finest > 0 {
            let enlarged = |point: [f32; 2]| point.map(|at| (at + 0.5) * (1 << finest) as f32 - 0.5);
            matches.iter_mut().for_each(|found| {
                *found =
                    Match::new(enlarged(found.first()), enlarged(found.second())).with_weight(found.weight())
            });
        }
        Ok(())
    }
}

fn both(
    a: impl FnOnce() -> Result<(), LayoutError> + Send,
    b: impl FnOnce() -> Result<(), LayoutError> + Send,
) -> Result<(), LayoutError> {
    let (a, b) = rayon::join(a, b);
    a.and(b)
}
