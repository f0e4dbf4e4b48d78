//! Our errors as Python's: `OSError` where the system refused, `ValueError` where the input is wrong.

use std::io;

use pyo3::{exceptions::PyValueError, prelude::*};

pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn value(cause: impl ToString) -> Self {
        Self(PyValueError::new_err(cause.to_string()))
    }

    /// The kind picks the subclass, such as `FileNotFoundError`.
    pub fn system(kind: io::ErrorKind, cause: impl ToString) -> Self {
        Self(io::Error::new(kind, cause.to_string()).into())
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<pgmflow::io::Error> for Error {
    fn from(error: pgmflow::io::Error) -> Self {
        match error.kind() {
            pgmflow::io::ErrorKind::Io(kind) => Self::system(kind, error),
            _ => Self::value(error),
        }
    }
}

impl From<pgmflow::Error> for Error {
    fn from(error: pgmflow::Error) -> Self {
        let message = error.to_string();
        match error {
            // What the user's own function raised comes back as it was.
            pgmflow::Error::Stage { cause, .. } => {
                cause.downcast().map_or_else(|_| Self::value(message), |raised| Self(*raised))
            }
            _ => Self::value(message),
        }
    }
}

impl From<pgmflow_between::Error> for Error {
    fn from(error: pgmflow_between::Error) -> Self {
        match error {
            pgmflow_between::Error::Estimate(error) => error.into(),
            _ => Self::value(error),
        }
    }
}

impl From<pgmflow_track::Error> for Error {
    fn from(error: pgmflow_track::Error) -> Self {
        match error {
            pgmflow_track::Error::Estimate(error) => error.into(),
            _ => Self::value(error),
        }
    }
}

impl From<pgmflow::ConfigError> for Error {
    fn from(error: pgmflow::ConfigError) -> Self {
        match error {
            pgmflow::ConfigError::File(error) => error.into(),
            _ => Self::value(error),
        }
    }
}

impl From<pgmflow_video::Error> for Error {
    fn from(error: pgmflow_video::Error) -> Self {
        use pgmflow_video::Error as Video;
        match error {
            Video::File(error) => error.into(),
            Video::Io { ref cause, .. } => Self::system(cause.kind(), error),
            Video::FfmpegMissing => Self::system(io::ErrorKind::NotFound, error),
            Video::InUse { .. } => Self::system(io::ErrorKind::ResourceBusy, error),
            Video::OtherResults { .. } => {
                Self::value(format!("{error}; choose another folder, or delete them with overwrite=True"))
            }
            _ => Self::value(error),
        }
    }
}

macro_rules! value_errors {
    ($($type:ty),+) => {$(
        impl From<$type> for Error {
            fn from(error: $type) -> Self {
                Self::value(error)
            }
        }
    )+};
}
value_errors!(numpy::AsSliceError, pgmflow::LayoutError, pgmflow::metrics::MetricError, serde_json::Error);
