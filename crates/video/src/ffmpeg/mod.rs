//! The user's `ffmpeg`, run as a child process.

mod decode;
mod encode;
mod ppm;
mod probe;

use std::{
    ffi::OsString,
    io::{self, Read},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread::{self, JoinHandle},
};

pub use decode::Decoder;
pub use encode::Encoder;
pub use probe::Video;

use crate::{Error, error::Result};

/// How much of ffmpeg's complaints is kept.
const MESSAGE_BYTES: u64 = 4096;

fn command() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-loglevel", "error"]).env("AV_LOG_FORCE_NOCOLOR", "1");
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
    messages: Option<JoinHandle<Vec<u8>>>,
    /// The file that errors are about.
    path: PathBuf,
}

impl Process {
    fn start(command: &mut Command, path: &Path) -> Result<Self> {
        let mut child = command.stderr(Stdio::piped()).spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::FfmpegMissing,
            _ => Error::Ffmpeg { path: path.to_owned(), cause: format!("could not be started: {error}") },
        })?;
        // Drained to the end: ffmpeg would block for ever on a full pipe.
        let messages = child.stderr.take().map(|mut stderr| {
            thread::spawn(move || {
                let mut start = Vec::new();
                let _ = stderr.by_ref().take(MESSAGE_BYTES).read_to_end(&mut start);
                let _ = io::copy(&mut stderr, &mut io::sink());
                start
            })
        });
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

    /// The first lines of an ended process, without the `[h264 @ 0x55d0]` or the name before each.
    fn complaints(&mut self) -> String {
        let bytes = self.messages.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        let text =
            String::from_utf8_lossy(&bytes).replace(&format!("{}: ", as_file(&self.path).display()), "");
        let lines = text.lines().map(|line| match line.split_once("] ") {
            Some((source, rest)) if source.starts_with('[') => rest.trim(),
            _ => line.trim(),
        });
        lines.filter(|line| !line.is_empty()).take(2).collect::<Vec<_>>().join("; ")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
