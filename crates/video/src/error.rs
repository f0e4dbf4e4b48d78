use std::path::{Path, PathBuf};

/// Why a job, or one of its pairs, could not be done. It prints as one line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// A frame could not be read, or a result could not be written.
    #[error(transparent)]
    File(#[from] pgmflow::io::Error),
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, cause: std::io::Error },
    /// The input holds no pair, or is damaged.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Input { path: PathBuf, cause: String },
    #[error("{second} is {} x {}, but {first} is {} x {}", sizes[1].0, sizes[1].1, sizes[0].0, sizes[0].1)]
    #[non_exhaustive]
    SizeMismatch { first: String, second: String, sizes: [(usize, usize); 2] },
    #[error("{first}: {cause}")]
    #[non_exhaustive]
    Estimate { first: String, cause: pgmflow::Error },
    /// The output folder holds results of other frames or settings, which
    /// [`Job::with_overwrite`](crate::Job::with_overwrite) would replace.
    #[error("{} holds other results: {difference}", folder.display())]
    #[non_exhaustive]
    OtherResults { folder: PathBuf, difference: String },
    #[error("{} is in use by a run with other frames or settings", folder.display())]
    #[non_exhaustive]
    InUse { folder: PathBuf },
    /// The job's own settings are impossible.
    #[error("{cause}")]
    #[non_exhaustive]
    Settings { cause: String },
    #[error(
        "video files need ffmpeg, which is not on the PATH; get it with `apt install ffmpeg`, \
         `brew install ffmpeg`, `winget install ffmpeg` or from ffmpeg.org, name it in PGMFLOW_FFMPEG, \
         or use a folder of pictures"
    )]
    FfmpegMissing,
    #[error("{}: ffmpeg: {cause}", path.display())]
    #[non_exhaustive]
    Ffmpeg { path: PathBuf, cause: String },
    /// The progress callback asked to stop.
    #[error("stopped before the end")]
    Stopped,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn settings(cause: impl ToString) -> Self {
        Self::Settings { cause: cause.to_string() }
    }

    pub(crate) fn input(path: &Path, cause: impl Into<String>) -> Self {
        Self::Input { path: path.to_owned(), cause: cause.into() }
    }
}
