use std::path::PathBuf;

use pgmflow::{LayoutError, io, metrics::MetricError};

use crate::Benchmark;

/// Whatever an estimator or an observer fails with.
pub(crate) type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a data set could not be opened or scored, or a report not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum Error {
    #[error("unknown benchmark `{name}`; the valid names are {}", names())]
    #[non_exhaustive]
    UnknownName { name: String },
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, cause: std::io::Error },
    #[error("{}: no whole pair here; expected {layout}", path.display())]
    #[non_exhaustive]
    NoPairs { path: PathBuf, layout: &'static str },
    #[error("no pair is left to score")]
    NothingSelected,
    #[error("the test pair {pair} has no truth")]
    #[non_exhaustive]
    NoTruth { pair: String },
    #[error(transparent)]
    File(#[from] io::Error),
    #[error("{}: is {} x {}, but the pair's flow is {} x {}", path.display(), found.0, found.1, expected.0, expected.1)]
    #[non_exhaustive]
    SizeMismatch { path: PathBuf, found: (usize, usize), expected: (usize, usize) },
    #[error(transparent)]
    Layout(#[from] LayoutError),
    #[error("{pair}: {cause}")]
    #[non_exhaustive]
    Metric { pair: String, cause: MetricError },
    #[error("{pair}: {cause}")]
    #[non_exhaustive]
    Callback { pair: String, cause: BoxError },
    #[error("not a benchmark report: {cause}")]
    #[non_exhaustive]
    InvalidReport { cause: String },
    #[error("the report has format version {found}, but this release reads up to version {newest}")]
    #[non_exhaustive]
    Version { found: u32, newest: u32 },
}

fn names() -> String {
    Benchmark::ALL.iter().map(|benchmark| benchmark.name()).collect::<Vec<_>>().join(", ")
}
