//! Pyramidal matching: the loop over the schedule.

use pgmflow_core::support::random_bits;
use pgmflow_core::{Lattice, LayoutError, Match, OffsetField, Simd};
use pgmflow_filtering::{OutlierRecord, RegionFilter, keep_consistent, sample_grid};
use pgmflow_patchmatch::{Features, PatchMatch};
use pgmflow_pyramid::{Visit, hand_over, schedule};

use crate::error::{SettingsError, in_table};
use crate::pyramid::Pyramid;
use crate::schedule::{Pass, Schedule, Tier};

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
    tier: Tier,
    step: usize,
    features: (&'a Features, &'a Features),
    seed: u64,
}

impl Direction {
    fn search(&mut self, settings: &Schedule, stop: &Stop<'_>) -> Result<(), LayoutError> {
        let ((from, to), search) = (stop.features, &mut self.searches[stop.tier as usize]);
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
        if settings.of(stop.tier).global_search && (stop.is_first || stop.tier != Tier::Coarsest) {
            search.start(from, to, &mut self.field)?;
        }
        search.search(from, to, &mut self.field, stop.seed)
    }
}

pub(crate) struct LevelLoop {
    pub(crate) settings: Schedule,
    directions: [Direction; 2],
}

impl LevelLoop {
    pub(crate) fn new(settings: Schedule) -> Result<Self, SettingsError> {
        settings.check().map_err(in_table("matching"))?;
        let mut directions = [Direction::default(), Direction::default()];
        for (tier, name) in Tier::ALL {
            let level = settings.of(tier);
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
        Ok(Self { settings, directions })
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
        pass: Pass,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        let (settings, [forward, backward]) = (&self.settings, &mut self.directions);
        let levels = settings.levels(pass, size);
        let (finest, coarsest) = (*levels.start(), *levels.end());
        let features = |level: usize, backward: bool| {
            let [first, second] = pyramids.map(|pyramid| pyramid.features(level, backward));
            if backward { (second, first) } else { (first, second) }
        };
        let visits = schedule(coarsest, finest, if pass == Pass::Rematch { 0 } else { settings.round_trips });
        for (index, &visit) in visits.iter().enumerate() {
            let tier = Tier::of(pass, &levels, visit.level());
            let level = settings.of(tier);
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
            forward.searches[Tier::of(pass, &levels, finest) as usize]
                .add_subpixel(first, second, matches)?;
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
