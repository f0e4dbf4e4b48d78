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
    /// Empty until the process has ended.
    log: Log,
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
        Ok(Self { child, listener, log: Log::default(), path: path.to_owned() })
    }

    fn error(&self, cause: impl ToString) -> Error {
        Error::Ffmpeg { path: self.path.clone(), cause: cause.to_string() }
    }

    /// Waits for the end, and fails if the exit status does. Returns any complaints made nonetheless.
    fn wait(&mut self) -> Result<String> {
        let status = self.child.wait().map_err(|error| self.error(error))?;
        match self.complaints() {
            complaints if status.success() => Ok(complaints),
            // A signal, as when memory runs out, is no fault of the file: another try may succeed.
            _ if status.code().is_none() => {
                Err(Error::io(&self.path)(io::Error::other(format!("ffmpeg ended with {status}"))))
            }
            complaints if complaints.is_empty() => Err(self.error(format!("ended with {status}"))),
            complaints => Err(self.error(complaints)),
        }
    }

    fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// What an ended process complained of.
    fn complaints(&mut self) -> String {
        if let Some(listener) = self.listener.take() {
            self.log = listener.join().unwrap_or_default();
        }
        self.log.complaints.join("; ").replace(&format!("{}: ", as_file(&self.path).display()), "")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
