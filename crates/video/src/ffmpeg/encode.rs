use std::{
    io::Write,
    path::Path,
    process::{Command, Stdio},
};

use pgmflow::{Plane, io::support::AtomicFile};

use super::process::{self, Process, as_file};
use crate::{Error, error::Result};

/// How a video is to be shown.
#[derive(Clone, Copy, Debug)]
pub struct Playback {
    pub frame_rate: f64,
    /// A pixel's width and height, if they differ.
    pub pixel_aspect: Option<(u32, u32)>,
}

impl Default for Playback {
    /// What a folder of frames plays at.
    fn default() -> Self {
        Self { frame_rate: 25.0, pixel_aspect: None }
    }
}

impl Playback {
    pub(super) fn aspect_filter(&self) -> Option<String> {
        self.pixel_aspect.map(|(a, b)| format!("setsar={a}/{b}:max=65535"))
    }
}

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
                "{}: a video's name must end in .mp4, .mov, .mkv, .webm, .avi or .gif, and a folder's in none",
                path.display()
            ))),
        }
    }

    /// For pictures of flow.
    pub fn start(path: &Path, size: (usize, usize), playback: Playback) -> Result<Self> {
        // Players slow a GIF down whose frames last under 20 ms.
        let fastest = if Self::container(path)? == "gif" { 50.0 } else { f64::MAX };
        let frame_rate = (playback.frame_rate.clamp(0.01, fastest) * 100.0).round() / 100.0;
        Self::spawn(path, size, frame_rate, |command, container| {
            let mut filters = Vec::from_iter(playback.aspect_filter());
            if container != "gif" {
                // The one layout that every player shows. It needs an even size.
                filters.push("pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white".to_owned());
                command.args(["-pix_fmt", "yuv420p", "-colorspace", "smpte170m"]);
            }
            if !filters.is_empty() {
                command.args(["-vf", &filters.join(",")]);
            }
        })
    }

    /// `add_options` gets the command after its first input, and the container's name.
    pub(super) fn spawn(
        path: &Path,
        size: (usize, usize),
        frame_rate: f64,
        add_options: impl FnOnce(&mut Command, &str),
    ) -> Result<Self> {
        let container = Self::container(path)?;
        let file = AtomicFile::create(path)?;
        let mut command = process::command();
        command.args(["-f", "rawvideo", "-pixel_format", "rgb24"]);
        command.args(["-video_size", &format!("{}x{}", size.0, size.1)]);
        command.args(["-framerate", &frame_rate.to_string(), "-i", "pipe:0"]);
        add_options(&mut command, container);
        command.args(["-f", container, "-y"]).arg(as_file(file.temporary_path()));
        Ok(Self { process: Process::start(command.stdin(Stdio::piped()), path)?, file, size })
    }

    pub fn push(&mut self, picture: &Plane<u8>) -> Result<()> {
        match self.process.child.stdin.as_mut().map(|pipe| pipe.write_all(picture.as_slice())) {
            // The pipe breaks when ffmpeg gives up, and its own message says why.
            Some(Err(error)) => Err(self.process.wait().1.err().unwrap_or_else(|| self.process.error(error))),
            _ => Ok(()),
        }
    }

    /// Gives the finished file, still to be committed.
    pub fn finish(mut self) -> Result<AtomicFile> {
        // Some versions exit with 0 after failing to write the end of the file.
        let (log, outcome) = self.process.wait();
        outcome?;
        match log.quote(|complaint| complaint.text.contains("Error")) {
            Some(complaints) => Err(self.process.error(complaints)),
            None => Ok(self.file),
        }
    }
}
