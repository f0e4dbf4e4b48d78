//! The built-in matcher: feature pyramids, the first match, and matches against a warped frame.

mod levels;
mod pyramid;
mod settings;
mod warp;

use pgmflow_core::support::{for_each_row, luma_row};
use pgmflow_core::{FlowField, LayoutError, Match, Plane, Simd, View};

use crate::intake::Loaded;
use crate::stages::{FeatureStage, StageError};
use crate::{ConfigError, sample};
use levels::LevelLoop;
use pyramid::{Pyramid, PyramidBuilder};
pub(crate) use settings::MatchingSettings;
use settings::Pass;
use warp::warp_bytes;

/// A frame as the matcher sees it.
#[derive(Default)]
struct Described {
    /// The stamp of the frame, or zero.
    stamp: u64,
    /// Filled if the frame has colour and the features ignore it.
    luma: Plane<u8>,
    pyramid: Pyramid,
}

pub(crate) struct Matcher {
    simd: Simd,
    levels: LevelLoop,
    builder: PyramidBuilder,
    frames: [Described; 2],
    warped: Plane<u8>,
    warped_pyramid: Pyramid,
    rematched: Vec<Match>,
    /// How many of the matches come from the first match.
    direct_matches: usize,
}

impl Matcher {
    pub(crate) fn new(settings: &MatchingSettings) -> Result<Self, ConfigError> {
        Ok(Self {
            simd: Simd::detect(),
            levels: LevelLoop::new(settings)?,
            builder: PyramidBuilder::default(),
            frames: Default::default(),
            warped: Plane::default(),
            warped_pyramid: Pyramid::default(),
            rematched: Vec::new(),
            direct_matches: 0,
        })
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
        self.levels.set_simd(simd);
    }

    pub(crate) fn rematches(&self) -> usize {
        self.levels.settings.rematches
    }

    pub(crate) fn forget_frames(&mut self) {
        self.frames.iter_mut().for_each(|frame| frame.stamp = 0);
    }

    /// Builds the pyramids of the frames that do not have one already.
    pub(crate) fn describe(
        &mut self,
        frames: &[Loaded; 2],
        stage: &mut dyn FeatureStage,
    ) -> Result<(), StageError> {
        if self.frames[1].stamp == frames[0].stamp || self.frames[0].stamp == frames[1].stamp {
            self.frames.reverse();
        }
        for (described, frame) in
            self.frames.iter_mut().zip(frames).filter(|(old, new)| old.stamp != new.stamp)
        {
            described.stamp = 0;
            let mut image = frame.image.view();
            if drops_color(image, stage) {
                described.luma.reshape(image.width(), image.height(), 1);
                for_each_row(
                    self.simd,
                    described.luma.as_mut_slice(),
                    image.width(),
                    #[inline(always)]
                    |y, out| luma_row(image.row(y), out),
                );
                image = described.luma.view();
            }
            let levels = self.levels.settings.levels(Pass::Direct, image.size());
            self.builder.build(image, levels, stage, self.simd, &mut described.pyramid)?;
            described.stamp = frame.stamp;
        }
        Ok(())
    }

    /// Matches the frames that were described last.
    pub(crate) fn find(
        &mut self,
        size: (usize, usize),
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        let pyramids = self.frames.each_ref().map(|frame| &frame.pyramid);
        self.levels.run(pyramids, size, Pass::Direct, seed, matches)?;
        matches.retain(|found| found.is_inside(size.0, size.1));
        self.direct_matches = matches.len();
        Ok(())
    }

    /// Builds the pyramid of the second frame as warped by a first guess of the flow. In it, patches are no
    /// longer turned, zoomed or far away.
    pub(crate) fn describe_warped(
        &mut self,
        second: View<'_, u8>,
        guess: &FlowField,
        stage: &mut dyn FeatureStage,
    ) -> Result<(), StageError> {
        let second = if drops_color(second, stage) { self.frames[1].luma.view() } else { second };
        warp_bytes(second, guess, self.simd, &mut self.warped);
        let levels = self.levels.settings.levels(Pass::Rematch, second.size());
        self.builder.build(self.warped.view(), levels, stage, self.simd, &mut self.warped_pyramid)
    }

    /// Matches against the frame that was warped by `guess`. The new matches replace those of any earlier
    /// rematch.
    pub(crate) fn rematch(
        &mut self,
        guess: &FlowField,
        seed: u64,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        let ((width, height), pyramids) = (guess.size(), [&self.frames[0].pyramid, &self.warped_pyramid]);
        self.levels.run(pyramids, (width, height), Pass::Rematch, seed, &mut self.rematched)?;

        matches.truncate(self.direct_matches);
        matches.reserve((2 * self.rematched.capacity()).saturating_sub(matches.len()));
        matches.extend(self.rematched.iter().filter_map(|found| {
            let ([x, y], [u, v]) = (found.second(), sample(guess, found.second())?);
            Some(Match::new(found.first(), [x + u, y + v]).with_weight(found.weight()))
                .filter(|found| found.is_inside(width, height))
        }));
        Ok(())
    }
}

fn drops_color(image: View<'_, u8>, stage: &dyn FeatureStage) -> bool {
    image.channels() > 1 && !stage.uses_color()
}
