use std::{io::Write, path::Path, process::Stdio};

use pgmflow::{Plane, io::support::AtomicFile};

use super::{Process, as_file};
use crate::{Error, error::Result};

/// Writes RGB pictures of one size as a video, with the container's default codec.
pub struct Encoder {
    // First, so that ffmpeg is dead before its unfinished file is removed.
    process: Process,
    file: AtomicFile,
    pub size: (usize, usize),
}

impl Encoder {
    /// ffmpeg's name for the container, which it cannot guess from the temporary file's name.
    pub fn container(path: &Path) -> Result<&'static str> {
        match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
            "mp4" => Ok("mp4"),
            "mov" => Ok("mov"),
            "mkv" => Ok("matroska"),
            "webm" => Ok("webm"),
            "avi" => Ok("avi"),
            "gif" => Ok("gif"),
            _ => Err(Error::settings(format!(
                "{}: a colour video's name must end in .mp4, .mov, .mkv, .webm, .avi or .gif, and a folder's in none",
                path.display()
            ))),
        }
    }

    pub fn start(path: &Path, size: (usize, usize), frame_rate: f64) -> Result<Self> {
        let container = Self::container(path)?;
        let file = AtomicFile::create(path)?;
        let mut command = super::command();
        command.args(["-f", "rawvideo", "-pixel_format", "rgb24"]);
        command.args(["-video_size", &format!("{}x{}", size.0, size.1)]);
        // Players slow a GIF down whose frames last under 20 ms.
        let frame_rate = frame_rate.clamp(0.01, if container == "gif" { 50.0 } else { f64::MAX });
        command.args(["-framerate", &format!("{frame_rate:.2}"), "-i", "pipe:0"]);
        if container != "gif" {
            // The one layout that every player shows. It needs an even size.
            command.args(["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p"]);
            command.args(["-colorspace", "smpte170m"]);
        }
        command.args(["-f", container, "-y"]).arg(as_file(file.temporary_path()));
        Ok(Self { process: Process::start(command.stdin(Stdio::piped()), path)?, file, size })
    }

    pub fn push(&mut self, picture: &Plane<u8>) -> Result<()> {
        match self.process.child.stdin.as_mut().map(|pipe| pipe.write_all(picture.as_slice())) {
            // The pipe breaks when ffmpeg gives up, and its own message says why.
            Some(Err(error)) => Err(self.process.wait().err().unwrap_or_else(|| self.process.error(error))),
            _ => Ok(()),
        }
    }

    /// Gives the finished file, still to be committed.
    pub fn finish(mut self) -> Result<AtomicFile> {
        // Some versions exit with 0 after failing to write the end of the file.
        let log = self.process.wait()?;
        match self.process.complaints(&log) {
            complaints if complaints.contains("Error") => Err(self.process.error(complaints)),
            _ => Ok(self.file),
        }
    }
}
