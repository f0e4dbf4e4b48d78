/// Why two things cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MetricError {
    /// The sizes differ.
    #[error("the estimate is {} x {}, but the truth is {} x {}", estimate.0, estimate.1, truth.0, truth.1)]
    #[non_exhaustive]
    SizeMismatch {
        /// Width and height of what is scored.
        estimate: (usize, usize),
        /// Width and height of the truth.
        truth: (usize, usize),
    },
    /// There is nothing to compare with.
    #[error("the truth has no valid pixel")]
    NoTruth,
    /// There is nothing to score.
    #[error("the estimate has no valid pixel where the truth has one")]
    NoEstimate,
}

pub(crate) fn same_size(estimate: (usize, usize), truth: (usize, usize)) -> Result<(), MetricError> {
    if estimate == truth { Ok(()) } else { Err(MetricError::SizeMismatch { estimate, truth }) }
}
