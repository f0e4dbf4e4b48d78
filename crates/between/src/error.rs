/// Why there is no frame.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error(transparent)]
    Estimate(#[from] pgmflow::Error),
    #[error(transparent)]
    Layout(#[from] pgmflow::LayoutError),
    #[error("the time {time} is not from 0 to 1")]
    #[non_exhaustive]
    Time { time: f32 },
    #[error("the rate {rate} is not a finite number above 0")]
    #[non_exhaustive]
    Rate { rate: f64 },
    #[error("the time {time} does not come after {previous}")]
    #[non_exhaustive]
    Order { time: f64, previous: f64 },
    #[error("a frame was given after the end of the clip")]
    Ended,
}
