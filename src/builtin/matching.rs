use std::cell::Cell;
use std::time::Duration;

use pgmflow_core::{FlowField, Match, Plane, Simd, View};
use pgmflow_matching::{Describe, Matcher};

use super::features::Features;
use crate::config::{CHECKED, Config};
use crate::holes::earned_tries;
use crate::slot::Slot;
use crate::stages::{FeatureStage, MatchingStage, Pair, Purpose, StageError};
use crate::timings::timed;

/// The built-in matching, features and rematches included.
#[derive(Debug)]
pub struct Matching {
    matcher: Matcher<TimedFeatures>,
    /// Those that the last pair needs.
    rematches: usize,
}

impl Matching {
    /// Takes the config's `features` and `matching` tables.
    pub fn new(config: &Config) -> Self {
        let features =
            TimedFeatures { stage: Slot::new(Features::new(config), |stage| stage), spent: Cell::default() };
        let schedule = config.settings().matching.clone();
        Self {
            rematches: schedule.rematches,
            matcher: Matcher::with_features(schedule, features).expect(CHECKED),
        }
    }

    /// Replaces the gradient features.
    #[must_use]
    pub fn with_features(mut self, stage: impl FeatureStage + 'static) -> Self {
        self.set_features(Box::new(stage));
        self
    }

    /// A stage whose first matches come from `finder`, and that is vetted and rematched like the built-in one.
    pub fn after<S: MatchingStage>(self, finder: S) -> impl MatchingStage + use<S> {
        Rematched { finder, builtin: self }
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.matcher.set_simd(simd);
        self.matcher.features_mut().stage.builtin.set_simd(simd);
    }

    pub(crate) fn set_features(&mut self, stage: Box<dyn FeatureStage>) {
        self.matcher.features_mut().stage.replace(stage);
    }

    pub(crate) fn has_other_features(&self) -> bool {
        self.matcher.features().stage.replacement().is_some()
    }

    /// How long the features took since this was last asked.
    pub(crate) fn take_feature_time(&self) -> Duration {
        self.matcher.features().spent.take()
    }

    fn frames<'a>(&self, pair: Pair<'a>) -> [View<'a, u8>; 2] {
        let are_grey = pair.lumas.iter().all(|luma| luma.channels() == 1);
        if are_grey && !self.matcher.features().uses_color() {
            pair.lumas
        } else {
            [pair.first(), pair.second()]
        }
    }

    fn plan_rematches(&mut self, pair: Pair<'_>, matches: &[Match]) {
        let schedule = self.matcher.schedule();
        self.rematches =
            earned_tries(matches, pair.first().size(), schedule.holes_per_rematch, schedule.rematches);
    }
}

impl MatchingStage for Matching {
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        let [first, second] = self.frames(pair);
        self.matcher.find(first, second, pair.seed(), matches)?;
        self.plan_rematches(pair, matches);
        Ok(())
    }

    fn wants_vetting(&self) -> bool {
        true
    }

    fn rematches(&self) -> usize {
        self.rematches
    }

    fn rematch(
        &mut self,
        pair: Pair<'_>,
        guess: &FlowField,
        matches: &mut Vec<Match>,
    ) -> Result<(), StageError> {
        let [first, second] = self.frames(pair);
        Ok(self.matcher.rematch(first, second, guess, pair.seed(), matches)?)
    }
}

struct Rematched<S> {
    finder: S,
    builtin: Matching,
}

impl<S: MatchingStage> MatchingStage for Rematched<S> {
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        self.finder.find(pair, matches)?;
        self.builtin.plan_rematches(pair, matches);
        Ok(())
    }

    fn wants_vetting(&self) -> bool {
        true
    }

    fn rematches(&self) -> usize {
        self.builtin.rematches()
    }

    fn rematch(
        &mut self,
        pair: Pair<'_>,
        guess: &FlowField,
        matches: &mut Vec<Match>,
    ) -> Result<(), StageError> {
        self.builtin.rematch(pair, guess, matches)
    }
}

/// The feature stage runs inside the matcher, but has a line of its own in the timings.
struct TimedFeatures {
    stage: Slot<Features, dyn FeatureStage>,
    spent: Cell<Duration>,
}

impl Describe for TimedFeatures {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        level: usize,
        backward: bool,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        let (described, time) =
            timed(|| self.stage.get().describe(image, Purpose::new(level, backward), features));
        *self.spent.get_mut() += time;
        described
    }

    fn differs_backward(&self) -> bool {
        self.stage.replacement().unwrap_or(&self.stage.builtin).differs_backward()
    }

    fn uses_color(&self) -> bool {
        self.stage.replacement().unwrap_or(&self.stage.builtin).uses_color()
    }
}
