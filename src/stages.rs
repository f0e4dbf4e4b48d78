//! One small trait for each stage. The estimator calls them in this order:
//!
//! | stage | takes | gives | replaced with |
//! |---|---|---|---|
//! | [`FeatureStage`] | one pyramid level of a frame | bytes for each pixel | [`with_features`](crate::Estimator::with_features) |
//! | [`MatchingStage`] | both frames | sparse matches | [`with_matching`](crate::Estimator::with_matching) |
//! | [`VettingStage`] | both frames and the matches | those that earn their place | [`with_vetting`](crate::Estimator::with_vetting) |
//! | [`EdgeStage`] | the first frame | edge strength | [`with_edges`](crate::Estimator::with_edges) |
//! | [`InterpolationStage`] | edges and matches | dense flow | [`with_interpolation`](crate::Estimator::with_interpolation) |
//! | [`RefinementStage`] | both frames and the flow | better flow | [`with_refinement`](crate::Estimator::with_refinement) |
//! | [`RepairStage`] | both frames, the matches and the flow | flow with fewer wrong parts | [`with_repair`](crate::Estimator::with_repair) |
//! | [`RecoveryStage`] | both frames and the flow | flow with the things that it had lost | [`with_recovery`](crate::Estimator::with_recovery) |
//!
//! Stages see frames as bytes, both grey or both RGB, and halved if the config has `intake.half_size`, as that of
//! [`Preset::Instant`](crate::Preset::Instant) does. Frames past `intake.large_pixels` are reduced too, but only while
//! no stage other than the features is replaced. A pair of low contrast is stretched, unless `intake.max_gain` is 1.
//!
//! Each stage writes to a buffer that the estimator keeps between pairs, so `reshape` allocates only once. A stage's
//! result must depend on its arguments alone: the estimator skips work on a frame that it has just seen. The built-in
//! stages are in [`builtin`](crate::builtin).
//!
//! ```
//! use pgmflow::stages::{EdgeStage, StageError};
//! use pgmflow::{Estimator, Plane, View};
//!
//! struct NoEdges;
//!
//! impl EdgeStage for NoEdges {
//!     fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
//!         edges.reshape(first.width(), first.height(), 1);
//!         edges.as_mut_slice().fill(0.0);
//!         Ok(())
//!     }
//! }
//!
//! let estimator = Estimator::default().with_edges(NoEdges);
//! ```

use pgmflow_core::support::{check_grey_or_rgb, check_same_channels, check_same_size};
use pgmflow_core::{FlowField, LayoutError, Match, Plane, View, limits};

/// Any error of a stage. The estimator returns it as [`Error::Stage`](crate::Error::Stage).
pub type StageError = Box<dyn std::error::Error + Send + Sync>;

/// Two frames of one size, both grey or both RGB.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    pub(crate) first: View<'a, u8>,
    pub(crate) second: View<'a, u8>,
    /// For built-in stages that ignore colour: the luma of each frame where it is at hand, or else the frame.
    pub(crate) lumas: [View<'a, u8>; 2],
    pub(crate) seed: u64,
}

impl<'a> Pair<'a> {
    /// Pairs two images, to call a stage on them. The seed is 0.
    pub fn new(first: View<'a, u8>, second: View<'a, u8>) -> Result<Self, LayoutError> {
        limits::check_size(first.width(), first.height())?;
        check_grey_or_rgb(first)?;
        check_same_size(first.size(), second.size())?;
        check_same_channels(first.channels(), second.channels())?;
        Ok(Self { first, second, lumas: [first, second], seed: 0 })
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The frame where the flow starts.
    pub fn first(&self) -> View<'a, u8> {
        self.first
    }

    /// The frame where it ends.
    pub fn second(&self) -> View<'a, u8> {
        self.second
    }

    /// The seed for any random choice.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}

/// What a feature image is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Purpose {
    level: usize,
    backward: bool,
}

impl Purpose {
    /// For a pyramid level and a direction of search.
    pub fn new(level: usize, backward: bool) -> Self {
        Self { level, backward }
    }

    /// The pyramid level; 0 is the full size.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Whether it serves the search from the second frame to the first.
    pub fn is_backward(&self) -> bool {
        self.backward
    }
}

/// Describes each pixel for the built-in matcher, which compares patches of these bytes.
pub trait FeatureStage: Send {
    /// Fills `features` with the size of `image` and any number of channels.
    fn describe(
        &mut self,
        image: View<'_, u8>,
        purpose: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError>;

    /// Whether the backward search wants features of its own. If not, both share the forward ones.
    fn differs_backward(&self) -> bool {
        false
    }

    /// Whether colour matters. If not, `image` is always grey, which saves time.
    fn uses_color(&self) -> bool {
        true
    }
}

/// Finds sparse matches. It replaces the features and the rematches too.
///
/// A wrapper passes on all four methods. To give a matcher of your own the built-in rematches, use
/// [`Matching::after`](crate::builtin::Matching::after).
pub trait MatchingStage: Send {
    /// Adds to the empty list `matches`. Matches outside the frames are ignored.
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError>;

    /// Whether the built-in vetting follows. If not, the matches are taken as they are, unless the estimator
    /// was given a [`VettingStage`].
    fn wants_vetting(&self) -> bool {
        false
    }

    /// How often the estimator interpolates the matches and calls [`rematch`](Self::rematch). It asks after each
    /// [`find`](Self::find), so the answer may depend on the pair.
    fn rematches(&self) -> usize {
        0
    }

    /// Looks again, with a dense `guess` of the flow. In every round `matches` starts as what
    /// [`find`](Self::find) and the vetting gave, and the pair has another seed.
    fn rematch(
        &mut self,
        pair: Pair<'_>,
        guess: &FlowField,
        matches: &mut Vec<Match>,
    ) -> Result<(), StageError> {
        let _ = (pair, guess, matches);
        Ok(())
    }
}

/// Sets matches against simpler explanations of the frames. It runs after the matching and after each rematch.
pub trait VettingStage: Send {
    /// Drops, changes or adds matches. All are inside the frames, and there may be none. The second frame
    /// has been brought to the exposure of the first.
    fn vet(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError>;
}

/// Says where motion boundaries may be.
pub trait EdgeStage: Send {
    /// Fills `edges` with the size of `first` and one channel: 0 for no edge, 1 for a certain one.
    fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError>;
}

/// Makes sparse matches dense.
pub trait InterpolationStage: Send {
    /// Fills `flow`, which has the size of the frames. There is at least one match, and all are inside.
    fn interpolate(
        &mut self,
        pair: Pair<'_>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError>;

    /// [`interpolate`](Self::interpolate) after a rematch: only the matches differ from the last call, so
    /// what was made of the frames and edges can be used again.
    fn interpolate_again(
        &mut self,
        pair: Pair<'_>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        self.interpolate(pair, edges, matches, flow)
    }
}

/// Improves dense flow.
pub trait RefinementStage: Send {
    /// Changes `flow` in place. The second frame has been brought to the exposure of the first.
    fn refine(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError>;

    /// Whether the built-in repair, fusion and recovery follow, and any cycles that call this stage again. If not, this stage has the last word, unless the estimator
    /// was given a [`RepairStage`] or a [`RecoveryStage`]. A wrapper passes it on.
    fn wants_recovery(&self) -> bool {
        false
    }
}

/// Replaces the parts of refined flow that are wrong.
pub trait RepairStage: Send {
    /// Changes `flow` in place. It was made from `matches`, of which there may be none. The second frame has been
    /// brought to the exposure of the first.
    fn repair(&mut self, pair: Pair<'_>, matches: &[Match], flow: &mut FlowField) -> Result<(), StageError>;

    /// The same before the refinement, on the interpolated flow. A wrapper passes it on.
    fn repair_early(
        &mut self,
        _pair: Pair<'_>,
        _matches: &[Match],
        _flow: &mut FlowField,
    ) -> Result<(), StageError> {
        Ok(())
    }

    /// Changes `flow` once more, after the recovery. A wrapper passes it on.
    fn sharpen(&mut self, _pair: Pair<'_>, _flow: &mut FlowField) -> Result<(), StageError> {
        Ok(())
    }
}

/// Looks again at what the refined flow does not explain.
pub trait RecoveryStage: Send {
    /// Changes `flow` in place. The second frame has been brought to the exposure of the first.
    fn recover(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError>;
}

/// An edge map that was computed elsewhere, for one pair.
#[derive(Clone, Debug)]
pub struct FixedEdges(Plane<f32>);

impl FixedEdges {
    /// Takes strengths from 0 to 1.
    pub fn new(edges: Plane<f32>) -> Self {
        Self(edges)
    }
}

impl EdgeStage for FixedEdges {
    fn detect(&mut self, _: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
        edges.reshape(self.0.width(), self.0.height(), self.0.channels());
        edges.as_mut_slice().copy_from_slice(self.0.as_slice());
        Ok(())
    }
}

/// Leaves the interpolated flow as it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoRefinement;

impl RefinementStage for NoRefinement {
    fn refine(&mut self, _: Pair<'_>, _: &mut FlowField) -> Result<(), StageError> {
        Ok(())
    }
}
