use std::path::PathBuf;

use pgmflow::{LayoutError, io, metrics::MetricError};

use crate::Benchmark;

/// Whatever an estimator or an observer fails with.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a data set could not be opened or scored, or a report not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum Error {
    #[error("unknown benchmark `{0}`; the valid names are {names}", names = names())]
    UnknownBenchmark(String),
    #[error("{}: {cause}", path.display())]
    Folder { path: PathBuf, cause: std::io::Error },
    #[error("{}: no whole pair here; expected {layout}", path.display())]
    NoPairs { path: PathBuf, layout: &'static str },
    #[error("no pair is left to score")]
    NothingSelected,
    #[error("the test pair {0} has no truth")]
    NoTruth(String),
    #[error(transparent)]
    File(#[from] io::Error),
    #[error("{}: is {} x {}, but the pair's flow is {} x {}", path.display(), found.0, found.1, expected.0, expected.1)]
    Size { path: PathBuf, found: (usize, usize), expected: (usize, usize) },
    #[error(transparent)]
    Layout(#[from] LayoutError),
    #[error("{pair}: {cause}")]
    Metric { pair: String, cause: MetricError },
    #[error("{pair}: {cause}")]
    Callback { pair: String, cause: BoxError },
    #[error("not a benchmark report: {0}")]
    InvalidReport(String),
    #[error("the report has format {found}, but this release reads up to format {newest}")]
    ReportFormat { found: u32, newest: u32 },
}

fn names() -> String {
    Benchmark::ALL.iter().map(|benchmark| benchmark.name()).collect::<Vec<_>>().join(", ")
}
