use std::fmt;

use pgmflow_core::LayoutError;
use pgmflow_core::limits::MAX_MATCHES;

use crate::stages::StageError;

/// One frame of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    /// The frame where the flow starts.
    First,
    /// The frame where it ends.
    Second,
}

impl fmt::Display for Which {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::First { "first" } else { "second" })
    }
}

/// Why there is no flow.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("the frames differ in size: {} x {} and {} x {}", first.0, first.1, second.0, second.1)]
    SizeMismatch { first: (usize, usize), second: (usize, usize) },
    #[error("the {frame} frame has a NaN or infinite sample at x = {x}, y = {y}")]
    NonFinite { frame: Which, x: usize, y: usize },
    #[error("no match lies inside the frames")]
    NoMatches,
    #[error("{count} matches are past the limit of {MAX_MATCHES}")]
    TooManyMatches { count: usize },
    #[error("the edge map is {} x {}, but the frames are {} x {}", edges.0, edges.1, frame.0, frame.1)]
    EdgeSize { edges: (usize, usize), frame: (usize, usize) },
    #[error("the flow is {} x {}, but the frame is {} x {}", flow.0, flow.1, frame.0, frame.1)]
    FlowSize { flow: (usize, usize), frame: (usize, usize) },
    #[error(transparent)]
    Layout(#[from] LayoutError),
    #[error("the {stage} stage failed: {cause}")]
    Stage { stage: &'static str, cause: StageError },
}

impl Error {
    /// Names the stage, unless the cause already is one of ours.
    pub(crate) fn in_stage(stage: &'static str) -> impl Fn(StageError) -> Self {
        move |cause| cause.downcast().map_or_else(|cause| Self::Stage { stage, cause }, |error| *error)
    }
}
