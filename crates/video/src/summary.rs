use std::{path::PathBuf, time::Duration};

use crate::Error;

/// What a [`Job`](crate::Job) did. The pairs that it covers are `written + skipped + failed`.
#[derive(Debug, Default)]
#[non_exhaustive]
#[must_use = "a job that ends well may still have problems"]
pub struct Summary {
    /// Pairs that this run wrote.
    pub written: usize,
    /// Pairs that an earlier run had finished.
    pub skipped: usize,
    /// Pairs that could not be estimated.
    pub failed: usize,
    /// Each bad frame, and any damage or change of size that ffmpeg met. Empty if all went well.
    pub problems: Vec<Error>,
    /// Pictures in the input folder that were not taken as frames, because their names do not fit the others.
    pub ignored: Vec<PathBuf>,
    /// What may make some flows other than expected, such as a gap in the frames' numbers. One line each.
    pub warnings: Vec<String>,
    /// The pairs of this run whose frames look unrelated, by the name of their flow file without its
    /// extension. They are written like the others, and each has a line in `warnings`.
    pub cuts: Vec<String>,
    /// Vectors that were cut to the range of the flow format.
    pub clamped: usize,
    /// The length in pixels that full saturation stands for, if colours were drawn.
    pub scale: Option<f32>,
    /// The time spent in the estimator.
    pub estimate_time: Duration,
    /// The time of the whole run.
    pub total_time: Duration,
}

/// How far a [`Job`](crate::Job) has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Pairs dealt with in this pass, skipped and failed ones included.
    pub done: usize,
    /// Of those, the pairs that an earlier run had finished.
    pub skipped: usize,
    /// Pairs in all. For a video file this is a close estimate.
    pub total: usize,
    /// Whether this is the second pass, which draws the colours.
    pub drawing: bool,
}
