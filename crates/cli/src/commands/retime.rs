use std::{path::PathBuf, time::Instant};

use anyhow::{Context, Result};
use pgmflow::Estimator;
use pgmflow_between::Retimer;
use pgmflow_video::ClipWriter;
use serde_json::json;

use crate::{
    clips::{self, StackOptions, explained},
    console::Report,
    files,
    options::Method,
};

/// Give a clip more frames, for smooth or slow motion, or another frame rate
///
/// The duration and the sound are kept, unless --slow is given. Nothing is blended across a scene cut.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("pace").args(["factor", "fps"]).required(true),
    after_help = "Example:\n  pgmflow retime clip.mp4 -o smooth.mp4 --fps 60\n  pgmflow retime clip.mp4 -o slow.mp4 --factor 4 --slow"
)]
pub struct Args {
    /// A video file, a folder of pictures, a pattern for some of them, or a stack
    input: PathBuf,

    /// A .mp4, .mov, .mkv, .webm, .avi or .gif, which needs ffmpeg, or a folder for numbered pictures
    #[arg(short, long, value_name = "VIDEO|DIR")]
    output: PathBuf,

    /// Make this many frames of each one
    #[arg(long, value_name = "N", value_parser = rate)]
    factor: Option<f64>,

    /// Make this many frames a second, such as 60, 59.94 or 60000/1001
    #[arg(long, value_name = "RATE", value_parser = rate)]
    fps: Option<f64>,

    /// Play the new frames at the input's rate: slow motion, without sound
    #[arg(long)]
    slow: bool,

    /// Take the input as having this rate, and leave its sound out [default: its own, or 25]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    input_fps: Option<f64>,

    #[command(flatten)]
    stack: StackOptions,

    #[command(flatten)]
    method: Method,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let rate = above.parse::<f64>().and_then(|above| Ok(above / below.parse::<f64>()?));
    rate.ok().filter(|rate| (0.001..=10_000.0).contains(rate)).ok_or("expected a number from 0.001 to 10000")
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        if ClipWriter::is_video(&self.output) {
            files::check_outputs(&[self.method.settings.config.as_ref()], &[Some(&self.output)])?;
        }
        self.method.run(|mut estimator| self.retime(&mut estimator))
    }

    fn retime(&self, estimator: &mut Estimator) -> Result<Report> {
        let (start, mut frames) = (Instant::now(), self.stack.open(&self.input)?);
        let input_rate = self.input_fps.unwrap_or(frames.frame_rate());
        let rate = self.fps.unwrap_or(input_rate * self.factor.unwrap_or(1.0));
        let played = if self.slow { input_rate } else { rate };
        let keeps_duration = !self.slow && self.input_fps.is_none();
        let create = if keeps_duration { ClipWriter::create_with_sound } else { ClipWriter::create };
        let mut writer = create(&self.output, &frames, played).map_err(explained)?;

        // A factor keeps every frame, unless uneven times must be followed to stay with the clock.
        let plays_in_time = keeps_duration && ClipWriter::is_video(&self.output);
        let by_clock = self.input_fps.is_none() && (self.fps.is_some() || plays_in_time);
        let (mut retimer, bar) = (Retimer::new(rate)?, clips::progress(&frames)?);
        let (mut read, mut written, mut has_ended) = (0, 0_u64, false);
        while !has_ended {
            let time = if by_clock { frames.time(read) } else { read as f64 / input_rate };
            match frames.next().transpose()? {
                Some(frame) => {
                    retimer.push(frame, time)?;
                    read += 1;
                }
                None => {
                    retimer.finish(time);
                    has_ended = true;
                }
            }
            while let Some(frame) =
                retimer.pull(estimator).with_context(|| self.input.display().to_string())?
            {
                writer.push(frame)?;
                written += 1;
            }
            bar.set_position(read as u64);
        }
        writer.finish()?;

        let (seconds, cuts) = (start.elapsed().as_secs_f64(), retimer.cuts());
        let json = json!({ "read": read, "written": written, "fps": played, "cuts": cuts, "seconds": { "total": seconds } });
        let mut note = format!("{}: {written} frames from {read}, in {seconds:.2} s", self.output.display());
        if !cuts.is_empty() {
            note += &format!("\nnothing was blended across the cuts after frames {cuts:?}");
        }
        Ok(Report::note(json, note))
    }
}
