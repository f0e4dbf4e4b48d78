//! How a failure reaches C: as a status code, with a message kept for the calling thread.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// `PGMFLOW_OK`, or what went wrong. Take any other value as a failure: more codes may come.
pub type PgmflowStatus = i32;

/// The call succeeded.
pub const PGMFLOW_OK: PgmflowStatus = 0;
/// A null or misaligned pointer, an unknown constant, or a size or stride that cannot be.
pub const PGMFLOW_ERROR_ARGUMENT: PgmflowStatus = 1;
/// An unknown preset, or config text that cannot be used.
pub const PGMFLOW_ERROR_CONFIG: PgmflowStatus = 2;
/// The frames are no usable pair, for example because their sizes differ.
pub const PGMFLOW_ERROR_FRAMES: PgmflowStatus = 3;
/// The system refused to start threads.
pub const PGMFLOW_ERROR_SYSTEM: PgmflowStatus = 4;
/// A bug in pgmflow. The estimator can still be used.
pub const PGMFLOW_ERROR_INTERNAL: PgmflowStatus = 5;

pub(crate) struct Failure {
    status: PgmflowStatus,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: PgmflowStatus, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(crate) fn argument(name: &str, cause: impl Display) -> Self {
        Self::new(PGMFLOW_ERROR_ARGUMENT, format_args!("`{name}`: {cause}"))
    }

    fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Self::new(PGMFLOW_ERROR_INTERNAL, format_args!("a bug in pgmflow: {}", text.unwrap_or("a panic")))
    }
}

impl From<pgmflow::ConfigError> for Failure {
    fn from(error: pgmflow::ConfigError) -> Self {
        Self::new(PGMFLOW_ERROR_CONFIG, error)
    }
}

impl From<pgmflow::Error> for Failure {
    fn from(error: pgmflow::Error) -> Self {
        Self::new(PGMFLOW_ERROR_FRAMES, error)
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function, and lets no panic out.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> PgmflowStatus {
    let outcome =
        catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(Failure::from_panic(panic)));
    let Err(Failure { status, message }) = outcome else { return PGMFLOW_OK };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A destructor of the caller's may run after this thread's storage has gone.
    let _ = MESSAGE.try_with(|kept| kept.replace(message));
    status
}

/// Why the calling thread's last failed call failed, in UTF-8; empty if none has. Never null.
/// The text lasts until that thread's next failure, or its end.
#[unsafe(no_mangle)]
pub extern "C" fn pgmflow_last_error() -> *const c_char {
    MESSAGE.try_with(|kept| kept.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
