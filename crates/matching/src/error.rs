use pgmflow_core::{LayoutError, ParameterError};

use crate::describe::DescribeError;

/// Why two images could not be matched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The images are not both grey or both RGB, or sizes differ.
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// The features failed, or have the wrong shape.
    #[error("the features failed: {cause}")]
    #[non_exhaustive]
    Features {
        /// What went wrong.
        cause: DescribeError,
    },
}

/// A parameter outside its range, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in [{table}], {cause}")]
#[non_exhaustive]
pub struct SettingsError {
    /// The path to the parameter, such as `matching.finest.search` or `features.gradients`.
    pub table: String,
    /// The parameter and its range.
    pub cause: ParameterError,
}

pub(crate) fn in_table(table: &str) -> impl Fn(ParameterError) -> SettingsError {
    move |cause| SettingsError { table: table.to_owned(), cause }
}
