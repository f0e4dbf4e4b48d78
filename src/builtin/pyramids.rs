use std::ops::RangeInclusive;

use pgmflow_core::support::{check_range, check_same_size};
use pgmflow_core::{Plane, Simd};
use pgmflow_patchmatch::Features;
use pgmflow_pyramid::halve;

use crate::intake::Loaded;
use crate::stages::{FeatureStage, Purpose, StageError};

/// The features of one frame: for each level, those of the forward and of the backward search.
#[derive(Default)]
struct Pyramid {
    /// The stamp of the frame that they describe, or zero.
    stamp: u64,
    levels: Vec<[Features; 2]>,
}

/// The feature pyramids of both frames.
#[derive(Default)]
pub(crate) struct Pyramids {
    frames: [Pyramid; 2],
    differs_backward: bool,
    shrunk: [Plane<u8>; 2],
    described: Plane<u8>,
}

impl Pyramids {
    pub(crate) fn forget(&mut self) {
        self.frames.iter_mut().for_each(|pyramid| pyramid.stamp = 0);
    }

    /// Describes the frames that are not described already.
    pub(crate) fn update(
        &mut self,
        frames: &[Loaded; 2],
        levels: RangeInclusive<usize>,
        stage: &mut dyn FeatureStage,
        simd: Simd,
    ) -> Result<(), StageError> {
        if self.frames[1].stamp == frames[0].stamp || self.frames[0].stamp == frames[1].stamp {
            self.frames.reverse();
        }
        self.differs_backward = stage.differs_backward();
        for (pyramid, frame) in
            self.frames.iter_mut().zip(frames).filter(|(pyramid, frame)| pyramid.stamp != frame.stamp)
        {
            pyramid.stamp = 0;
            pyramid.levels.resize_with(levels.end() + 1, Default::default);
            let [mut current, mut next] = self.shrunk.each_mut();
            for (level, features) in pyramid.levels.iter_mut().enumerate() {
                let image = if level == 0 { frame.image.view() } else { current.view() };
                let wanted = if levels.contains(&level) { 1 + usize::from(self.differs_backward) } else { 0 };
                for (features, backward) in features.iter_mut().zip([false, true]).take(wanted) {
                    stage.describe(image, Purpose { level, backward }, &mut self.described)?;
                    check_same_size(image.size(), self.described.size())?;
                    check_range("the number of channels", self.described.channels(), 1..=256)?;
                    features.load(self.described.view());
                }
                if level < *levels.end() {
                    halve(image, next, simd);
                    std::mem::swap(&mut current, &mut next);
                }
            }
            pyramid.stamp = frame.stamp;
        }
        Ok(())
    }

    pub(crate) fn coarsest(&self) -> usize {
        self.frames[0].levels.len() - 1
    }

    /// The features that a search starts from, and those that it looks in.
    pub(crate) fn for_search(&self, level: usize, backward: bool) -> (&Features, &Features) {
        let [first, second] = self
            .frames
            .each_ref()
            .map(|pyramid| &pyramid.levels[level][usize::from(backward && self.differs_backward)]);
        if backward { (second, first) } else { (first, second) }
    }
}
