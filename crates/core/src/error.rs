use crate::sizes::{MAX_PIXELS, MAX_SIDE};

/// A size, channel count or stride that cannot describe the buffer it came with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum LayoutError {
    #[error("the size {width} x {height} has no pixels")]
    #[non_exhaustive]
    Empty { width: usize, height: usize },
    #[error("{width} x {height} is past the limit of {MAX_PIXELS} pixels and {MAX_SIDE} pixels a side")]
    #[non_exhaustive]
    TooLarge { width: usize, height: usize },
    #[error("expected {expected} channel(s) a pixel, found {found}")]
    #[non_exhaustive]
    Channels { found: usize, expected: &'static str },
    #[error("a stride of {stride} values is shorter than a row of {row}")]
    #[non_exhaustive]
    Stride { stride: usize, row: usize },
    #[error("the buffer holds {found} values, but its size and stride need {needed}")]
    #[non_exhaustive]
    Length { found: usize, needed: usize },
    #[error("two inputs differ in size: {} x {} and {} x {}", first.0, first.1, second.0, second.1)]
    #[non_exhaustive]
    SizeMismatch { first: (usize, usize), second: (usize, usize) },
}

/// A parameter outside its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` is {value}, but must be {allowed}")]
pub struct ParameterError {
    pub(crate) name: &'static str,
    pub(crate) value: String,
    pub(crate) allowed: String,
}

impl ParameterError {
    /// The parameter's field name.
    pub fn name(&self) -> &str {
        self.name
    }
}
