//! The user's `ffmpeg`, run as a child process.

mod decode;
mod encode;
mod ppm;
mod probe;

use std::{
    ffi::OsString,
    io::{self, BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, ChildStderr, Command, Stdio},
    thread::{self, JoinHandle},
};

pub use decode::Decoder;
pub use encode::Encoder;
pub use probe::Video;

use crate::{Error, error::Result};

fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-loglevel", "repeat+error"]).env("AV_LOG_FORCE_NOCOLOR", "1");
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
    messages: Option<JoinHandle<Vec<String>>>,
    /// The file that errors are about.
    path: PathBuf,
}

impl Process {
    fn start(command: &mut Command, path: &Path) -> Result<Self> {
        let mut child = command.stderr(Stdio::piped()).spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::FfmpegMissing,
            _ => Error::Ffmpeg { path: path.to_owned(), cause: format!("could not be started: {error}") },
        })?;
        let messages = child.stderr.take().map(|stderr| thread::spawn(|| first_complaints(stderr)));
        Ok(Self { child, messages, path: path.to_owned() })
    }

    fn error(&self, cause: impl ToString) -> Error {
        Error::Ffmpeg { path: self.path.clone(), cause: cause.to_string() }
    }

    /// Waits for the end, and fails if the exit status does. Returns any complaints made nonetheless.
    fn wait(&mut self) -> Result<String> {
        let status = self.child.wait().map_err(|error| self.error(error))?;
        match self.complaints() {
            complaints if status.success() => Ok(complaints),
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
        let lines = self.messages.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        lines.join("; ").replace(&format!("{}: ", as_file(&self.path).display()), "")
    }
}

/// Reads to the end, since ffmpeg would block for ever on a full pipe, and keeps the first two
/// messages without the `[h264 @ 0x55d0]` before them.
fn first_complaints(stderr: ChildStderr) -> Vec<String> {
    let mut kept = Vec::new();
    for line in BufReader::new(stderr).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let mut message = line.trim();
        while let Some((_, rest)) = message.strip_prefix('[').and_then(|tagged| tagged.split_once("] ")) {
            message = rest;
        }
        // At a variable frame rate two frames can round to one time. Both still arrive.
        let harmless = message.is_empty() || message.contains("monotonic");
        if kept.len() < 2 && !harmless && !kept.iter().any(|earlier| earlier == message) {
            kept.push(message.to_owned());
        }
    }
    kept
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
