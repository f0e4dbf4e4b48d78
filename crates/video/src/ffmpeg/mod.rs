//! The user's `ffmpeg`, run as a child process.

mod decode;
mod encode;
mod log;
mod ppm;
mod probe;
mod sizes;

use std::{
    ffi::OsString,
    io,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread::{self, JoinHandle},
};

pub use decode::Decoder;
pub use encode::Encoder;
pub use probe::Video;

use self::log::Log;
use crate::{Error, error::Result};

fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-loglevel", "repeat+level+warning"]).env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::null());
    command
}

/// With this prefix, no name is taken for an option (`-y.mp4`) or a protocol (`concat:a.mp4`).
fn as_file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// A running ffmpeg, which is ended when this is dropped.
struct Process {
    child: Child,
    listener: Option<JoinHandle<Log>>,
    /// The file that errors are about.
    path: PathBuf,
}

impl Process {
    fn start(command: &mut Command, path: &Path) -> Result<Self> {
        let mut child = command.stderr(Stdio::piped()).spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::FfmpegMissing,
            kind => Error::io(path)(io::Error::new(kind, format!("ffmpeg could not be started: {error}"))),
        })?;
        let listener = child.stderr.take().map(|stderr| thread::spawn(|| Log::read(stderr)));
        Ok(Self { child, listener, path: path.to_owned() })
    }

    fn error(&self, cause: impl ToString) -> Error {
        Error::Ffmpeg { path: self.path.clone(), cause: cause.to_string() }
    }

    /// Waits for the end, and fails if the exit status does. The log may hold complaints nonetheless.
    fn wait(&mut self) -> Result<Log> {
        let status = self.child.wait().map_err(|error| self.error(error))?;
        let log = self.take_log();
        match status.code() {
            Some(0) => Ok(log),
            // A signal, as when memory runs out, is no fault of the file: another try may succeed.
            None => Err(Error::io(&self.path)(io::Error::other(format!("ffmpeg ended with {status}")))),
            _ if log.complaints.is_empty() => Err(self.error(format!("ended with {status}"))),
            _ => Err(self.error(self.complaints(&log))),
        }
    }

    fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// What an ended process said.
    fn take_log(&mut self) -> Log {
        self.listener.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }

    /// As one line, without the file's name, which the error has.
    fn complaints(&self, log: &Log) -> String {
        log.complaints.join("; ").replace(&format!("{}: ", as_file(&self.path).display()), "")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
