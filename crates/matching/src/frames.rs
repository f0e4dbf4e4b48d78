//! The two frames as the matcher sees them, kept so that a sequence describes each frame once.

use std::ops::RangeInclusive;

use pgmflow_core::support::{for_each_row, luma_row};
use pgmflow_core::{Plane, Simd, View};

use crate::describe::{Describe, DescribeError};
use crate::pyramid::{Pyramid, PyramidBuilder};
use crate::schedule::Pass;

#[derive(Default)]
pub(crate) struct Described {
    /// Grey if the features ignore colour.
    pub(crate) image: Plane<u8>,
    pub(crate) pyramid: Pyramid,
    /// Whether `pyramid` was made of `image`, by the features now in use.
    is_current: bool,
}

impl Described {
    fn holds(&self, image: &Plane<u8>) -> bool {
        self.is_current && self.image == *image
    }
}

#[derive(Default)]
pub(crate) struct Frames {
    pub(crate) pair: [Described; 2],
    pub(crate) builder: PyramidBuilder,
    /// Free between calls.
    pub(crate) scratch: Plane<u8>,
}

impl Frames {
    pub(crate) fn forget(&mut self) {
        self.pair.iter_mut().for_each(|frame| frame.is_current = false);
    }

    /// Builds the pyramids that it does not have. Frames are known by their content, so no caller can get
    /// a stale one.
    pub(crate) fn describe(
        &mut self,
        images: [View<'_, u8>; 2],
        levels: RangeInclusive<usize>,
        pass: Pass,
        features: &mut dyn Describe,
        simd: Simd,
    ) -> Result<(), DescribeError> {
        for (index, image) in images.into_iter().enumerate() {
            copy(image, features.uses_color(), simd, &mut self.scratch);
            // In a sequence the first frame was the second one last time.
            if index == 0 && self.pair[1].holds(&self.scratch) {
                self.pair.reverse();
                continue;
            }
            // A pair that does not follow on is described anew, so that timing it twice times all the work.
            if index == 0 && pass == Pass::Direct {
                self.forget();
            }
            if self.pair[index].holds(&self.scratch) {
                continue;
            }
            let frame = &mut self.pair[index];
            frame.is_current = false;
            std::mem::swap(&mut frame.image, &mut self.scratch);
            // Sized now, so that the next pair allocates nothing.
            self.scratch.reshape(frame.image.width(), frame.image.height(), frame.image.channels());
            self.builder.build(frame.image.view(), levels.clone(), features, simd, &mut frame.pyramid)?;
            frame.is_current = true;
        }
        Ok(())
    }
}

fn copy(image: View<'_, u8>, in_color: bool, simd: Simd, out: &mut Plane<u8>) {
    let channels = if in_color { image.channels() } else { 1 };
    out.reshape(image.width(), image.height(), channels);
    for_each_row(
        simd,
        out.as_mut_slice(),
        image.width() * channels,
        #[inline(always)]
        |y, out| {
            if channels == image.channels() {
                out.copy_from_slice(image.row(y))
            } else {
                luma_row(image.row(y), out)
            }
        },
    );
}
