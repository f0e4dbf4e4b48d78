//! Pyramidal matching: the loop over the schedule.

use std::ops::RangeInclusive;

use pgmflow_core::support::{check_range, random_bits};
use pgmflow_core::{Lattice, LayoutError, Match, OffsetField, ParameterError, Simd, limits};
use pgmflow_filtering::{OutlierRecord, RegionFilter, keep_consistent, sample_grid};
use pgmflow_patchmatch::{Features, PatchMatch, SearchParams};
use pgmflow_pyramid::{Visit, hand_over, schedule};
use serde::{Deserialize, Serialize};

use super::{Pyramids, in_table};
use crate::ConfigError;

/// A frame is not halved to a shorter side than this.
const MIN_SIDE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LevelSettings {
    /// Pixels between the nodes that are matched.
    pub(crate) step: usize,
    pub(crate) backward_step: usize,
    pub(crate) backward_radius: usize,
    pub(crate) check_threshold: f32,
    pub(crate) min_region: usize,
    pub(crate) region_similarity: f32,
    pub(crate) search: SearchParams,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MatchSettings {
    /// Levels are added until there are this many and the coarsest has at most `coarsest_pixels`.
    pub(crate) min_levels: usize,
    pub(crate) coarsest_pixels: usize,
    pub(crate) finest_level: usize,
    pub(crate) round_trips: usize,
    pub(crate) hand_over_outliers: bool,
    pub(crate) outlier_record: bool,
    /// Every so many nodes of the finest level become matches.
    pub(crate) grid: usize,
    pub(crate) subpixel: bool,
    pub(crate) coarsest: LevelSettings,
    pub(crate) middle: LevelSettings,
    pub(crate) finest: LevelSettings,
}

impl MatchSettings {
    fn check(&self) -> Result<(), ParameterError> {
        check_range("min_levels", self.min_levels, 1..=16)?;
        check_range("coarsest_pixels", self.coarsest_pixels, 64..=limits::MAX_PIXELS)?;
        check_range("finest_level", self.finest_level, 0..=4)?;
        check_range("round_trips", self.round_trips, 0..=16)?;
        check_range("grid", self.grid, 1..=64)
    }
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

/// The search in one direction.
struct Direction {
    /// For the coarsest, the middle and the finest levels.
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
        let lattice = Lattice::new(from.size().0, from.size().1, stop.step);
        self.record.forget();
        if stop.is_first {
            self.field.reset(lattice);
            search.start(from, to, &mut self.field)?;
        } else {
            let unfiltered = settings.hand_over_outliers.then(|| self.field.clone());
            self.field.reset(lattice);
            hand_over(&self.inliers, &mut self.field);
            if settings.outlier_record && stop.visit.inherits_record() {
                self.record.remember(&self.field);
            }
            if let Some(unfiltered) = unfiltered {
                hand_over(&unfiltered, &mut self.field);
            }
        }
        search.search(from, to, &mut self.field, stop.seed)
    }
}

pub(crate) struct PyramidMatcher {
    settings: MatchSettings,
    directions: [Direction; 2],
}

impl PyramidMatcher {
    pub(crate) fn new(settings: &MatchSettings) -> Result<Self, ConfigError> {
        settings.check().map_err(in_table("matching"))?;
        let tiers = [
            (settings.coarsest, "matching.coarsest", "matching.coarsest.search"),
            (settings.middle, "matching.middle", "matching.middle.search"),
            (settings.finest, "matching.finest", "matching.finest.search"),
        ];
        let direction = |backward: bool| -> Result<Direction, ConfigError> {
            let searches = tiers.iter().map(|(level, table, search_table)| {
                level.check().map_err(in_table(table))?;
                let mut params = level.search;
                params.radius = if backward { level.backward_radius } else { params.radius };
                PatchMatch::new(params).map_err(in_table(search_table))
            });
            Ok(Direction {
                searches: searches.collect::<Result<_, _>>()?,
                field: OffsetField::default(),
                inliers: OffsetField::default(),
                record: OutlierRecord::default(),
                regions: RegionFilter::default(),
            })
        };
        Ok(Self { settings: *settings, directions: [direction(false)?, direction(true)?] })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.directions
            .iter_mut()
            .flat_map(|direction| &mut direction.searches)
            .for_each(|search| search.set_simd(simd));
    }

    /// The levels that are visited for frames of this size.
    pub(crate) fn levels(&self, (mut width, mut height): (usize, usize)) -> RangeInclusive<usize> {
        let MatchSettings { min_levels, coarsest_pixels, finest_level, .. } = self.settings;
        let mut coarsest = 0;
        while (coarsest + 1 < min_levels || width * height > coarsest_pixels)
            && width.min(height) >= 2 * MIN_SIDE
        {
            (width, height, coarsest) = (width.div_ceil(2), height.div_ceil(2), coarsest + 1);
        }
        finest_level.min(coarsest)..=coarsest
    }

    pub(crate) fn find(
        &mut self,
        pyramids: &Pyramids,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        let (settings, [forward, backward]) = (&self.settings, &mut self.directions);
        let (coarsest, finest) = (pyramids.coarsest(), settings.finest_level.min(pyramids.coarsest()));
        let tier_of = |level: usize| {
            if level == coarsest {
                0
            } else if level > finest {
                1
            } else {
                2
            }
        };
        let visits = schedule(coarsest, finest, settings.round_trips);
        for (index, &visit) in visits.iter().enumerate() {
            let tier = tier_of(visit.level());
            let level = [&settings.coarsest, &settings.middle, &settings.finest][tier];
            let [ahead, back] =
                [(false, level.step), (true, level.backward_step)].map(|(backward, step)| Stop {
                    visit,
                    is_first: index == 0,
                    tier,
                    step,
                    features: pyramids.for_search(visit.level(), backward),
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
            let goes_on = index + 1 < visits.len();
            both(
                || {
                    filter(
                        &forward.field,
                        &backward.field,
                        &mut forward.inliers,
                        &forward.record,
                        &mut forward.regions,
                    )
                },
                || {
                    if goes_on {
                        filter(
                            &backward.field,
                            &forward.field,
                            &mut backward.inliers,
                            &backward.record,
                            &mut backward.regions,
                        )
                    } else {
                        Ok(())
                    }
                },
            )?;
        }
        sample_grid(&forward.inliers, settings.grid, matches);
        if settings.subpixel {
            let (first, second) = pyramids.for_search(finest, false);
            forward.searches[tier_of(finest)].add_subpixel(first, second, matches)?;
        }
        if finest > 0 {
            let scale = (1 << finest) as f32;
            let enlarged = |point: [f32; 2]| point.map(|at| (at + 0.5) * scale - 0.5);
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
