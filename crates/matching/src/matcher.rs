use std::fmt;

use pgmflow_core::support::{
    check_grey_or_rgb, check_same_channels, check_same_size, par_retain_map, sample_flow,
};
use pgmflow_core::{FlowField, Match, Simd, View, limits};

use crate::describe::Describe;
use crate::error::{Error, SettingsError};
use crate::frames::Frames;
use crate::gradients::{FeatureParams, GradientFeatures};
use crate::levels::LevelLoop;
use crate::pyramid::Pyramid;
use crate::schedule::{Pass, Schedule};
use crate::warp::warp_bytes;

/// Matches pairs of images, both grey or both RGB, reusing its memory.
///
/// An image of the previous pair is not described again. The result depends neither on earlier calls nor
/// on the number of threads in the caller's rayon pool.
pub struct Matcher<F = GradientFeatures> {
    features: F,
    simd: Simd,
    levels: LevelLoop,
    frames: Frames,
    warped: Pyramid,
    found: Vec<Match>,
}

impl Matcher {
    /// A matcher on gradient images. Checks the settings.
    pub fn new(schedule: Schedule, features: FeatureParams) -> Result<Self, SettingsError> {
        Self::with_features(schedule, GradientFeatures::new(features)?)
    }
}

impl<F: Describe> Matcher<F> {
    /// A matcher on any features. Checks the schedule.
    pub fn with_features(schedule: Schedule, features: F) -> Result<Self, SettingsError> {
        Ok(Self {
            features,
            simd: Simd::detect(),
            levels: LevelLoop::new(schedule)?,
            frames: Frames::default(),
            warped: Pyramid::default(),
            found: Vec::new(),
        })
    }

    /// Chooses the instruction set for all but the features. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
        self.levels.set_simd(simd);
    }

    /// The settings.
    pub fn schedule(&self) -> &Schedule {
        &self.levels.settings
    }

    /// The features.
    pub fn features(&self) -> &F {
        &self.features
    }

    /// The features, to change them. The next pair is described afresh.
    pub fn features_mut(&mut self) -> &mut F {
        self.frames.forget();
        &mut self.features
    }

    /// Adds the matches from `first` to `second` to `matches`. All lie inside the images.
    pub fn find(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), Error> {
        self.describe(first, second, Pass::Direct)?;
        let pyramids = self.frames.pair.each_ref().map(|frame| &frame.pyramid);
        self.levels.run(pyramids, first.size(), Pass::Direct, seed, &mut self.found)?;
        self.add_found(first.size(), Some, matches);
        Ok(())
    }

    /// Like [`find`](Self::find), given a dense `guess` of the flow. It searches the second image as warped
    /// by the guess, where patches are no longer turned, zoomed or far away.
    pub fn rematch(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        guess: &FlowField,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), Error> {
        check_same_size(first.size(), guess.size())?;
        self.describe(first, second, Pass::Rematch)?;
        let (Frames { pair, builder, scratch }, size) = (&mut self.frames, first.size());
        warp_bytes(&pair[1].image, guess, self.simd, scratch);
        let levels = self.levels.settings.levels(Pass::Rematch, size);
        builder
            .build(scratch.view(), levels, &mut self.features, self.simd, &mut self.warped)
            .map_err(|cause| Error::Features { cause })?;
        self.levels.run([&pair[0].pyramid, &self.warped], size, Pass::Rematch, seed, &mut self.found)?;

        let unwarped = |found: Match| {
            let ([x, y], [u, v]) = (found.second(), sample_flow(guess, found.second())?);
            Some(Match::new(found.first(), [x + u, y + v]).with_weight(found.weight()))
        };
        self.add_found(size, unwarped, matches);
        Ok(())
    }

    fn describe(&mut self, first: View<'_, u8>, second: View<'_, u8>, pass: Pass) -> Result<(), Error> {
        check_grey_or_rgb(first)?;
        check_same_size(first.size(), second.size())?;
        check_same_channels(first.channels(), second.channels())?;
        limits::check_size(first.width(), first.height())?;
        let levels = self.levels.settings.levels(Pass::Direct, first.size());
        self.frames
            .describe([first, second], levels, pass, &mut self.features, self.simd)
            .map_err(|cause| Error::Features { cause })
    }

    fn add_found(
        &mut self,
        (width, height): (usize, usize),
        place: impl Fn(Match) -> Option<Match> + Sync,
        matches: &mut Vec<Match>,
    ) {
        // Room for the most that there can be, also after a rematch, so that a later pair of this size allocates nothing.
        let room = self.found.capacity() * (1 + self.levels.settings.rematches.min(1));
        matches.reserve(room.saturating_sub(matches.len()));
        par_retain_map(&mut self.found, |found| place(found).filter(|found| found.is_inside(width, height)));
        matches.extend(&self.found);
    }
}

impl<F> fmt::Debug for Matcher<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("schedule", &self.levels.settings).finish_non_exhaustive()
    }
}
