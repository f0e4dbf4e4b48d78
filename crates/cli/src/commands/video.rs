use std::{
    ops::{ControlFlow, Range},
    path::PathBuf,
};

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use pgmflow::io::FlowFormat;
use pgmflow_video::{Error, Job, Progress, Shard, Summary};
use serde_json::json;

use crate::{
    clips::{StackOptions, explained},
    console::{self, Report},
    files,
    mask::MaskOptions,
    options::{Method, from_one_to, one_of, positive},
};

/// Estimate the flow of every pair in a video or a folder of frames
///
/// Each file is named as its pair's first frame. Run the same command again after an interruption,
/// and it does only the rest.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow video clip.mp4 -o flows --color flow.mp4")]
pub struct Args {
    /// A video file, which needs ffmpeg, a folder of pictures, taken in numeric order, or a pattern for
    /// some of them, in quotes: "frames/left_*.png" or "frames/%03d.png"
    input: PathBuf,

    /// The folder for the flow files
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The format of the flow files; `png` is KITTI's, not a picture
    #[arg(long, default_value_t, value_parser = one_of::<FlowFormat>(FlowFormat::ALL.iter().map(|format| format.name())))]
    format: FlowFormat,

    /// Use frames START up to but not including END, counted from 0; either may be left out
    #[arg(long, value_name = "START:END", value_parser = frame_range)]
    frames: Option<Range<usize>>,

    /// Use every Nth frame, so that each flow spans N frames
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = from_one_to(u32::MAX.into()))]
    step: usize,

    /// Take the frames as separate pairs, such as exp_N_a and exp_N_b, with one flow for each
    #[arg(long, conflicts_with = "step")]
    pairs: bool,

    /// Estimate on frames shrunk to this longer side; the results keep the full size
    #[arg(long, value_name = "PIXELS", value_parser = from_one_to(32_000))]
    max_side: Option<usize>,

    /// Do part I of N, for a job array that counts from 0 or from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Also write the flow from each second frame to its first, in DIR/backward
    #[arg(long)]
    backward: bool,

    /// Also write masks in DIR/occlusion, white where the first frame is hidden in the second
    #[arg(long)]
    occlusion: bool,

    /// Also write pictures in DIR/confidence, brighter where the flow is surer
    #[arg(long)]
    confidence: bool,

    /// Also draw the flow in colour, on one scale: a .mp4, .mov, .mkv, .webm, .avi or .gif, or a folder
    #[arg(long, value_name = "VIDEO|DIR")]
    color: Option<PathBuf>,

    /// The length that gets full saturation [default: enough for nine pairs in ten]
    #[arg(long, value_name = "PIXELS", requires = "color", value_parser = positive)]
    max: Option<f32>,

    /// Delete pgmflow's own results in DIR that were made from other frames or with other settings
    #[arg(long)]
    overwrite: bool,

    #[command(flatten)]
    stack: StackOptions,

    #[command(flatten)]
    masks: MaskOptions,

    #[command(flatten)]
    method: Method,
}

fn frame_range(text: &str) -> Result<Range<usize>, &'static str> {
    let bound = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let range = text.split_once(':').and_then(|(start, end)| Some(bound(start, 0)?..bound(end, usize::MAX)?));
    range.filter(|range| range.len() >= 2).ok_or("expected at least two frames, as in 100:200, 100: or :200")
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let replaced_video = self.color.as_ref().filter(|path| path.is_file());
        files::check_outputs(
            &[self.method.settings.config.as_ref(), self.masks.mask.as_ref()],
            &[replaced_video],
        )?;
        let mut job = Job::new(&self.input, &self.output)
            .with_format(self.format)
            .with_frames(self.frames.clone().unwrap_or(0..usize::MAX))
            .with_step(self.step)
            .with_pairs(self.pairs)
            .with_alpha(self.masks.alpha)
            .with_stack_choice(self.stack.choice())
            .with_shard(self.shard.unwrap_or_default())
            .with_backward(self.backward)
            .with_occlusion(self.occlusion)
            .with_confidence(self.confidence)
            .with_overwrite(self.overwrite);
        if let Some(path) = &self.masks.mask {
            job = job.with_mask(path);
        }
        if let Some(pixels) = self.max_side {
            job = job.with_max_side(pixels);
        }
        if let Some(path) = &self.color {
            job = job.with_color(path, self.max);
        }

        let summary = self.method.run(|mut estimator| {
            let mut bar = Bar::new()?;
            job.run_with_progress(&mut estimator, |progress| bar.show(progress)).map_err(
                |error| match error {
                    Error::OtherResults { .. } => {
                        anyhow!("{error}; choose another folder, or delete them with --overwrite")
                    }
                    error => explained(error),
                },
            )
        })?;
        Ok(self.report(&summary))
    }

    fn report(&self, summary: &Summary) -> Report {
        if let Some(first) = summary.ignored.first() {
            let (count, first) = (summary.ignored.len(), first.display());
            console::warn(format_args!(
                "left out {count} picture(s) whose names do not fit those of the frames, such as {first}"
            ));
        }
        summary.warnings.iter().for_each(console::warn);
        files::warn_of_clamped(&self.output, summary.clamped);
        summary.problems.iter().for_each(console::error);

        let Summary { written, skipped, failed, .. } = *summary;
        let (total, estimate) = (summary.total_time.as_secs_f64(), summary.estimate_time.as_secs_f64());
        let mut json = json!({
            "pairs": written + skipped + failed,
            "written": written,
            "skipped": skipped,
            "failed": failed,
            "problems": summary.problems.iter().map(Error::to_string).collect::<Vec<_>>(),
            "ignored": summary.ignored.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "warnings": summary.warnings,
            "cuts": summary.cuts,
            "clamped": summary.clamped,
            "seconds": { "total": total, "estimate": estimate },
        });
        let folder = self.output.display();
        let mut note = format!(
            "{folder}: {written} pairs written, {skipped} already done, {failed} failed, in {total:.2} s"
        );
        if let (Some(path), Some(scale)) = (&self.color, summary.scale) {
            json["scale"] = console::number(scale);
            note += &format!("\n{}", super::show::describe_scale(path, scale));
        }
        Report::note(json, note).failed_if(!summary.problems.is_empty())
    }
}

/// Shows only on a terminal, and is cleared when dropped.
struct Bar {
    bar: ProgressBar,
    /// What would make the speed so far misleading if it changed.
    phase: (usize, bool),
}

impl Bar {
    fn new() -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} pairs, {eta} left")?;
        Ok(Self { bar: ProgressBar::no_length().with_style(style), phase: (0, false) })
    }

    fn show(&mut self, progress: Progress) -> ControlFlow<()> {
        self.bar.set_length(progress.total as u64);
        self.bar.set_message(if progress.drawing { "drawing" } else { "estimating" });
        self.bar.set_position(progress.done as u64);
        let phase = (progress.skipped, progress.drawing);
        if std::mem::replace(&mut self.phase, phase) != phase {
            self.bar.reset_eta();
        }
        ControlFlow::Continue(())
    }
}
