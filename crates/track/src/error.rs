/// Why points cannot be followed into a frame.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error(transparent)]
    Estimate(#[from] pgmflow::Error),
    #[error(
        "point {index}, at x = {}, y = {}, is outside the first frame, which is {} x {}",
        point[0], point[1], size.0, size.1
    )]
    #[non_exhaustive]
    Outside { index: usize, point: [f32; 2], size: (usize, usize) },
}
