use std::fmt;

use pgmflow_core::limits::MAX_MATCHES;
use pgmflow_core::{FlowField, LayoutError};

use crate::stages::StageError;

/// One frame of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhichFrame {
    /// The frame where the flow starts.
    First,
    /// The frame where it ends.
    Second,
}

impl fmt::Display for WhichFrame {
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
    #[non_exhaustive]
    SizeMismatch { first: (usize, usize), second: (usize, usize) },
    #[error("the {frame} frame has an infinite sample at x = {x}, y = {y}")]
    #[non_exhaustive]
    NonFinite { frame: WhichFrame, x: usize, y: usize },
    #[error("every sample of the {frame} frame is NaN or a fill value")]
    #[non_exhaustive]
    AllMissing { frame: WhichFrame },
    #[error("no match lies inside the frames")]
    NoMatches,
    #[error("{count} matches are past the limit of {MAX_MATCHES}")]
    #[non_exhaustive]
    TooManyMatches { count: usize },
    #[error("the edge map is {} x {}, but the frames are {} x {}", edges.0, edges.1, frame.0, frame.1)]
    #[non_exhaustive]
    EdgeSize { edges: (usize, usize), frame: (usize, usize) },
    #[error("the flow is {} x {}, but the frame is {} x {}", flow.0, flow.1, frame.0, frame.1)]
    #[non_exhaustive]
    FlowSize { flow: (usize, usize), frame: (usize, usize) },
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// `stage` is a name that [`Timings::stages`](crate::Timings::stages) lists.
    #[error("the {stage} stage failed: {cause}")]
    #[non_exhaustive]
    Stage { stage: &'static str, cause: StageError },
}

impl Error {
    pub(crate) fn in_stage(stage: &'static str) -> impl Fn(StageError) -> Self {
        move |cause| Self::Stage { stage, cause }
    }

    pub(crate) fn check_flow_size(flow: &FlowField, frame: (usize, usize)) -> Result<(), Self> {
        if flow.size() == frame { Ok(()) } else { Err(Self::FlowSize { flow: flow.size(), frame }) }
    }
}
