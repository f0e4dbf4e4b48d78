//! Writing footage, which unlike a picture of flow must keep its detail, its exact rate and its sound.

use std::{path::PathBuf, process::Command};

use pgmflow::Plane;

use super::{
    encode::{Encoder, Playback},
    process::as_file,
};
use crate::{Error, error::Result};

/// Players slow a GIF down whose frames last under 20 ms.
const MAX_GIF_RATE: f64 = 50.0;

#[derive(Clone, Debug)]
pub struct Footage {
    pub path: PathBuf,
    pub playback: Playback,
    pub sound: Option<Sound>,
}

#[derive(Clone, Debug)]
pub struct Sound {
    /// A file that may have sound.
    pub source: PathBuf,
    /// The seconds into that file at which its first frame shows.
    pub start: f64,
    pub is_copied: bool,
}

impl Footage {
    /// Tries a short video, to fail before the work, and to learn whether the container takes the sound as it is.
    pub fn rehearse(&mut self) -> Result<()> {
        if Encoder::container(&self.path)? == "gif" {
            self.sound = None;
            if self.playback.frame_rate > MAX_GIF_RATE {
                let (path, rate) = (self.path.display(), self.playback.frame_rate);
                return Err(Error::settings(format!(
                    "{path}: a GIF shows at most {MAX_GIF_RATE} frames a second, not {rate}"
                )));
            }
        }
        let trial = |footage: &Self| {
            let mut encoder = footage.encoder((64, 64), &["-t", "1"])?;
            encoder.push(&Plane::new(64, 64, 3))?;
            encoder.finish().map(drop)
        };
        trial(self).or_else(|error| {
            self.sound.as_mut().ok_or(error)?.is_copied = false;
            trial(self)
        })
    }

    pub fn start(&self, size: (usize, usize)) -> Result<Encoder> {
        self.encoder(size, &[])
    }

    fn encoder(&self, size: (usize, usize), limits: &[&str]) -> Result<Encoder> {
        Encoder::spawn(&self.path, size, self.playback.frame_rate, |command, container| {
            if let Some(sound) = &self.sound {
                sound.add_to(command);
            }
            let mut filters = Vec::from_iter(self.playback.aspect_filter());
            if container == "gif" {
                // A palette for each frame, so that nothing is held back.
                filters.push("split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1".into());
            } else {
                // H.264 can halve the chroma only of an even size.
                let is_odd = (size.0 | size.1) & 1 == 1 && !["avi", "webm"].contains(&container);
                filters.push("scale=flags=bicubic+accurate_rnd".into());
                command.args([
                    "-pix_fmt",
                    if is_odd { "yuv444p" } else { "yuv420p" },
                    "-colorspace",
                    "smpte170m",
                ]);
                command.args(match container {
                    "avi" => &["-q:v", "2"][..],
                    "webm" => &["-crf", "22", "-b:v", "0", "-cpu-used", "4"],
                    _ => &["-crf", "16", "-preset", "veryfast"],
                });
            }
            command.args(["-vf", &filters.join(",")]).args(limits);
        })
    }
}

impl Sound {
    fn add_to(&self, command: &mut Command) {
        command.args(["-itsoffset", &format!("{:.6}", -self.start), "-protocol_whitelist", "file", "-i"]);
        command.arg(as_file(&self.source)).args(["-map", "0:v", "-map", "1:a?"]);
        if self.is_copied {
            command.args(["-c:a", "copy"]);
        }
    }
}
