use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use pgmflow_core::LayoutError;

/// A file that could not be read or written. It prints as one line: the file, then the cause.
#[derive(Clone, Debug)]
pub struct Error {
    path: Option<PathBuf>,
    kind: ErrorKind,
    cause: String,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    Io(io::ErrorKind),
    /// The file is damaged, or does not hold what it should.
    Invalid,
    /// The format, or this variety of it, is not one that pgmflow knows.
    Unsupported,
    /// The content is past a [limit](pgmflow_core::limits).
    TooLarge,
    /// An output would replace an input, or a file that pgmflow did not write.
    Protected,
    /// A [stack](crate::Stack) has channels or slices besides time, and none was chosen.
    NeedsChoice,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The file, where there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        let cause = cause.to_string().lines().map(str::trim).collect::<Vec<_>>().join(" ");
        Self { path: None, kind, cause }
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(crate) fn truncated() -> Self {
        Self::invalid("the file is truncated")
    }
}

/// Runs `work`, and names `path` in its error.
pub(crate) fn about<T>(path: &Path, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    work(path).map_err(|error| Error { path: Some(path.to_owned()), ..error })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::truncated(),
            kind => Self::new(ErrorKind::Io(kind), error),
        }
    }
}

impl From<LayoutError> for Error {
    fn from(error: LayoutError) -> Self {
        let too_large = matches!(error, LayoutError::TooLarge { .. });
        Self::new(if too_large { ErrorKind::TooLarge } else { ErrorKind::Invalid }, error)
    }
}
