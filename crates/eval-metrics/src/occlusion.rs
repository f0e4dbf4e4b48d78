//! Agreement between two occlusion masks.

use std::ops::Add;

use pgmflow_core::View;

use crate::error::same_size;
use crate::{MetricError, share};

/// How well occluded pixels were found. `a + b` pools the pixels of two scores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OcclusionScore {
    marked: u64,
    occluded: u64,
    both: u64,
}

impl OcclusionScore {
    /// How many pixels the estimate marks.
    pub fn marked(&self) -> u64 {
        self.marked
    }

    /// How many pixels are truly occluded.
    pub fn occluded(&self) -> u64 {
        self.occluded
    }

    /// The share of the marked pixels that are occluded, 0 to 1, if any is marked.
    pub fn precision(&self) -> Option<f64> {
        share(self.both, self.marked)
    }

    /// The share of the occluded pixels that are marked, 0 to 1, if any is occluded.
    pub fn recall(&self) -> Option<f64> {
        share(self.both, self.occluded)
    }

    /// The harmonic mean of precision and recall, unless both masks are empty.
    pub fn f1(&self) -> Option<f64> {
        share(2 * self.both, self.marked + self.occluded)
    }
}

impl Add for OcclusionScore {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            marked: self.marked + other.marked,
            occluded: self.occluded + other.occluded,
            both: self.both + other.both,
        }
    }
}

/// Compares two masks, in which a pixel is occluded if its first channel is not zero.
pub fn score_occlusion(estimate: View<'_, u8>, truth: View<'_, u8>) -> Result<OcclusionScore, MetricError> {
    same_size(estimate.size(), truth.size())?;
    let mut score = OcclusionScore { marked: 0, occluded: 0, both: 0 };
    for (marked, occluded) in flags(estimate).zip(flags(truth)) {
        score.marked += u64::from(marked);
        score.occluded += u64::from(occluded);
        score.both += u64::from(marked && occluded);
    }
    Ok(score)
}

fn flags(mask: View<'_, u8>) -> impl Iterator<Item = bool> {
    mask.rows().flatten().step_by(mask.channels()).map(|&value| value != 0)
}
