use std::{
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use pgmflow::limits;

use super::{Process, as_file};
use crate::{Error, error::Result};

/// ffmpeg would play a text file as a terminal that scrolls.
const TEXT_CODECS: [&str; 4] = ["ansi", "bintext", "xbin", "idf"];

/// A video file, as a pass over its packets describes it. Containers' own counts and rates are often
/// missing or wrong, and this way needs no `ffprobe`.
pub struct Video {
    pub path: PathBuf,
    /// Nearly always the number of frames, and the same in every shard.
    pub packets: usize,
    pub frame_rate: Option<f64>,
    /// The option that turns off dropping and repeating frames: `-vsync` before ffmpeg 5.1.
    sync_option: &'static str,
}

impl Video {
    pub fn probe(path: &Path) -> Result<Self> {
        let unprobed =
            |sync_option| Self { path: path.to_owned(), packets: 0, frame_rate: None, sync_option };
        let counted = match unprobed("-fps_mode").count_packets() {
            Err(Error::Ffmpeg { cause, .. }) if cause.contains("'fps_mode'") => {
                unprobed("-vsync").count_packets()
            }
            other => other,
        };
        match counted {
            Err(Error::Ffmpeg { cause, .. }) if cause.contains("matches no streams") => {
                Err(Error::input(path, "has no video stream"))
            }
            other => other,
        }
    }

    /// Reads every frame of the first video stream that is not cover art, and writes to a pipe.
    pub(super) fn command(&self) -> Command {
        let mut command = super::command();
        // The whitelist also keeps a playlist from fetching what it names.
        command.args(["-protocol_whitelist", "file", "-i"]).arg(as_file(&self.path));
        command.args(["-map", "0:V:0", self.sync_option, "passthrough"]).stdout(Stdio::piped());
        command
    }

    fn count_packets(mut self) -> Result<Self> {
        let mut process =
            Process::start(self.command().args(["-c", "copy", "-f", "framecrc", "pipe:1"]), &self.path)?;
        let listing = process.child.stdout.take().map(BufReader::new);
        let (mut tick, mut earliest, mut latest) = (f64::NAN, f64::INFINITY, f64::NEG_INFINITY);
        for line in listing.into_iter().flat_map(BufRead::lines) {
            let line = line.map_err(|error| process.error(error))?;
            let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
            if line.strip_prefix("#codec_id 0: ").is_some_and(|codec| TEXT_CODECS.contains(&codec)) {
                return Err(Error::input(&self.path, "is text, not a video or a folder of pictures"));
            }
            if let Some((width, height)) =
                line.strip_prefix("#dimensions 0: ").and_then(|size| size.split_once('x'))
                && let (Ok(width @ 1..), Ok(height @ 1..)) = (width.parse(), height.parse())
            {
                limits::check_size(width, height)
                    .map_err(|error| Error::input(&self.path, error.to_string()))?;
            }
            if let Some((numerator, denominator)) =
                line.strip_prefix("#tb 0:").and_then(|base| base.split_once('/'))
            {
                tick = number(numerator) / number(denominator);
            } else if let Some(decoding_time) =
                line.strip_prefix("0,").and_then(|rest| rest.split(',').next())
            {
                // An edit list hides packets that are only there to decode others: flag 4.
                if !line.contains("F=0x4") && !line.contains("F=0x5") {
                    self.packets += 1;
                    earliest = earliest.min(number(decoding_time));
                    latest = latest.max(number(decoding_time));
                }
            }
        }
        // Damage is reported by the decoder, after the frames before it have been used.
        process.wait()?;
        let rate = (self.packets as f64 - 1.0) / ((latest - earliest) * tick);
        self.frame_rate = (0.01..=1000.0).contains(&rate).then_some(rate);
        Ok(self)
    }
}
