use std::ops::RangeInclusive;

use pgmflow_core::support::{check_range, check_same_size};
use pgmflow_core::{Plane, Simd, View};
use pgmflow_patchmatch::Features;
use pgmflow_pyramid::halve;

use crate::describe::{Describe, DescribeError};

/// The features of one frame at every level.
#[derive(Default)]
pub(crate) struct Pyramid {
    /// Those of the forward search, and of the backward one if they differ.
    levels: Vec<[Features; 2]>,
    differs_backward: bool,
}

impl Pyramid {
    pub(crate) fn features(&self, level: usize, backward: bool) -> &Features {
        &self.levels[level][usize::from(backward && self.differs_backward)]
    }
}

/// The scratch memory for filling pyramids.
#[derive(Default)]
pub(crate) struct PyramidBuilder {
    /// Each has its own, since a plane that grows is filled.
    levels: Vec<Scratch>,
}

#[derive(Default)]
struct Scratch {
    described: Plane<u8>,
    halved: Plane<u8>,
}

impl PyramidBuilder {
    pub(crate) fn build(
        &mut self,
        frame: View<'_, u8>,
        levels: RangeInclusive<usize>,
        stage: &mut dyn Describe,
        simd: Simd,
        pyramid: &mut Pyramid,
    ) -> Result<(), DescribeError> {
        pyramid.differs_backward = stage.differs_backward();
        pyramid.levels.resize_with(levels.end() + 1, Default::default);
        self.levels.resize_with(self.levels.len().max(levels.end() + 1), Scratch::default);
        let mut image = frame;
        for (level, (features, Scratch { described, halved })) in
            pyramid.levels.iter_mut().zip(&mut self.levels).enumerate()
        {
            let wanted = if levels.contains(&level) { 1 + usize::from(pyramid.differs_backward) } else { 0 };
            for (features, backward) in features.iter_mut().zip([false, true]).take(wanted) {
                stage.describe(image, level, backward, described)?;
                check_same_size(image.size(), described.size())?;
                check_range("the number of channels", described.channels(), 1..=256)?;
                features.load(described.view());
            }
            if level < *levels.end() {
                halve(image, halved, simd);
                image = halved.view();
            }
        }
        Ok(())
    }
}
