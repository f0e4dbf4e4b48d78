use std::{
    env,
    ffi::OsString,
    io::{self, BufReader},
    path::{Path, PathBuf},
    process::{Child, ChildStdout, Command, ExitStatus, Stdio},
    thread::{self, JoinHandle},
};

use super::log::Log;
use crate::{Error, error::Result};

/// For programs that are started from a desktop, whose `PATH` lacks Homebrew's and conda's folders.
const PROGRAM_VARIABLE: &str = "PGMFLOW_FFMPEG";

pub fn command() -> Command {
    // On Windows this finds `ffmpeg.exe`, beside our own program too.
    let mut command = Command::new(
        env::var_os(PROGRAM_VARIABLE).filter(|path| !path.is_empty()).unwrap_or("ffmpeg".into()),
    );
    command.args(["-nostdin", "-hide_banner", "-nostats", "-loglevel", "repeat+level+info"]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null()).stdout(Stdio::null());
    // CREATE_NO_WINDOW, or a console opens over every program that has none.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
    command
}

/// With this prefix, no name is taken for an option (`-y.mp4`) or a protocol (`concat:a.mp4`).
pub fn as_file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// A running ffmpeg, which is ended when this is dropped.
pub struct Process {
    pub child: Child,
    listener: Option<JoinHandle<Log>>,
    /// The file that errors are about.
    pub path: PathBuf,
}

impl Process {
    pub fn start(command: &mut Command, path: &Path) -> Result<Self> {
        Self::start_watched(command, path, |_, _| ())
    }

    /// With the `watch` of [`Log::read`].
    pub fn start_watched(
        command: &mut Command,
        path: &Path,
        watch: impl FnMut(f64, &Log) + Send + 'static,
    ) -> Result<Self> {
        let program = PathBuf::from(command.get_program());
        let mut child = command.stderr(Stdio::piped()).spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound if program == Path::new("ffmpeg") => Error::FfmpegMissing,
            kind => Error::io(path)(io::Error::new(
                kind,
                format!("{} could not be started: {error}", program.display()),
            )),
        })?;
        let listener = child.stderr.take().map(|stderr| thread::spawn(|| Log::read(stderr, watch)));
        Ok(Self { child, listener, path: path.to_owned() })
    }

    /// What it writes, which can be taken once.
    pub fn output(&mut self) -> Result<BufReader<ChildStdout>> {
        let pipe = self.child.stdout.take().ok_or_else(|| self.error("gave no pipe"))?;
        // The usual 64 KiB make the two processes take turns a hundred times a frame. A refusal costs only time.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&pipe, 1 << 20);
        Ok(BufReader::new(pipe))
    }

    /// Without the file's name in ffmpeg's words, since the error has it.
    pub fn error(&self, cause: impl ToString) -> Error {
        let cause = cause.to_string().replace(&format!("{}: ", as_file(&self.path).display()), "");
        Error::Ffmpeg { path: self.path.clone(), cause }
    }

    /// Waits for the end. Gives what was said, and whether the exit status was good.
    pub fn wait(&mut self) -> (Log, Result<()>) {
        let status = self.child.wait();
        let log = self.take_log();
        let outcome = status.map_err(|error| self.error(error)).and_then(|status| match log.failure() {
            _ if status.success() => Ok(()),
            // This is no fault of the file: another try may succeed.
            _ if was_killed(status) || log.was_interrupted => {
                Err(Error::io(&self.path)(io::Error::other(format!("ffmpeg ended with {status}"))))
            }
            Some(cause) => Err(self.error(cause)),
            None => Err(self.error(format!("ended with {status}"))),
        });
        (log, outcome)
    }

    /// Ends it now, and gives what was said.
    pub fn kill(&mut self) -> Log {
        self.end();
        self.take_log()
    }

    fn end(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    fn take_log(&mut self) -> Log {
        self.listener.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// By a signal, as when memory runs out. Windows has none, and gives a status such as 0xC0000017 instead.
fn was_killed(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| code.cast_unsigned() >> 16 == 0xC000)
}
