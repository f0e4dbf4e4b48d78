//! `bench-video`: `pgmflow video` beside its parts alone, and beside a Python loop over OpenCV.

use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pgmflow::{Estimator, FlowField, Frame, Preset, io};
use pgmflow_video::Frames;

use super::clip;
use super::command::{Subject, run, seconds};
use crate::output::{Table, note, print, progress};
use crate::peers::opencv::cached_python;
use crate::settings::pool;

/// Frames that are decoded before any of them is estimated, so that the decoder is idle meanwhile.
const BATCH: usize = 16;

#[derive(clap::Args)]
pub struct Args {
    /// A video file [default: 150 rendered frames of 1080p H.264]
    #[arg(long, value_name = "FILE")]
    clip: Option<PathBuf>,
    /// Each method gets as many pairs as it estimates in this time; their files go to the temporary folder
    #[arg(long, value_name = "N", default_value_t = 8.0)]
    seconds: f64,
    /// A Python that has OpenCV [default: one made in the cache]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
}

/// What an estimator did with nothing beside it.
#[derive(Default)]
struct Alone {
    pairs: usize,
    seconds: f64,
    last_flow: FlowField,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let python = self.python.clone().map_or_else(cached_python, Ok)?;
        let clip = self
            .clip
            .as_ref()
            .map_or_else(|| clip::render(folder.path()), |clip| Ok(path::absolute(clip)?))?;
        let (frames, call) = (Frames::open(&clip)?.expected(), self.subject.calls("video")?);
        // The seconds, and the file of the pair that starts at frame `end - 2`.
        let video = |preset, start: usize, end: usize| {
            let (output, range) = (tempfile::tempdir()?, format!("--frames={start}:{end}"));
            let time = seconds(|| run(call(preset).arg(&clip).arg(range).arg("-o").arg(output.path())))?;
            anyhow::Ok((time, fs::read(output.path().join(format!("{:06}.flo", end - 2)))?))
        };

        let header = [
            "method",
            "pairs",
            "decoding",
            "estimating",
            "writing",
            "whole",
            "over the larger",
            "pairs a second",
        ];
        let (mut table, presets) = (Table::new(header), self.subject.presets());
        let mut late_start = String::new();
        for &preset in progress("measuring", presets.len()).wrap_iter(presets.iter()) {
            let alone = pool(Some(self.subject.threads))?.install(|| self.estimate(&clip, preset))?;
            let (pairs, path) = (alone.pairs, folder.path().join(format!("{preset}.flo")));
            let decoding = decode(&clip, pairs + 1)?;
            let writing = pairs as f64 * seconds(|| io::write_flow(&path, &alone.last_flow))?;
            let (whole, last) = video(preset, 0, pairs + 1)?;
            ensure!(last == fs::read(path)?, "the command's {preset} is not that of this source");
            let times = [decoding, alone.seconds, writing, whole]
                .map(|time| format!("{:.1}", 1e3 * time / pairs as f64));
            let ratios = [whole / decoding.max(alone.seconds), pairs as f64 / whole]
                .map(|ratio| format!("{ratio:.2}"));
            table.push(
                [format!("pgmflow {preset}"), pairs.to_string()].into_iter().chain(times).chain(ratios),
            );

            if late_start.is_empty() {
                let (early, (late, bytes)) = (video(preset, 0, 2)?.0, video(preset, pairs - 1, pairs + 1)?);
                ensure!(bytes == last, "a range that starts at frame {} gives other bytes", pairs - 1);
                late_start = format!(
                    "With {preset}, pair 0 alone takes {early:.2} s, and pair {} {late:.2} s with the same bytes; decoding up to it takes {decoding:.2} s.",
                    pairs - 1
                );
            }
        }
        note("running OpenCV");
        self.add_peers(&python, &clip, &mut table)?;
        let threads = self.subject.threads;
        print(format_args!(
            "Milliseconds a pair, of a clip of {frames} frames; {threads} thread(s) estimate.\n\n{table}\n\n{late_start}"
        ))
    }

    fn estimate(&self, clip: &Path, preset: Preset) -> Result<Alone> {
        let (mut frames, mut estimator, mut alone) =
            (Frames::open(clip)?, Estimator::new(preset), Alone::default());
        let mut batch: Vec<Frame> = Vec::new();
        loop {
            batch.drain(..batch.len().saturating_sub(1));
            batch.extend(frames.by_ref().take(BATCH).collect::<Result<Vec<_>, _>>()?);
            if batch.len() < 2 {
                ensure!(alone.pairs > 0, "{}: flow needs two frames", clip.display());
                return Ok(alone);
            }
            for pair in batch.windows(2) {
                alone.seconds += seconds(|| {
                    estimator.estimate_into(pair[0].view(), pair[1].view(), &mut alone.last_flow)
                })?;
                alone.pairs += 1;
                if alone.seconds >= self.seconds {
                    return Ok(alone);
                }
            }
        }
    }

    fn add_peers(&self, python: &Path, clip: &Path, table: &mut Table) -> Result<()> {
        let mut command = Command::new(python);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("video.py")).arg(clip);
        for line in run(command.args([self.subject.threads.to_string(), self.seconds.to_string()]))?.lines() {
            let read = serde_json::from_str::<(String, u32, f64)>(line);
            let (name, pairs, whole) = read.with_context(|| format!("video.py printed {line}"))?;
            let rate = f64::from(pairs) / whole;
            let [pairs, time, rate] = [pairs.to_string(), format!("{:.1}", 1e3 / rate), format!("{rate:.2}")];
            table.push([&name, &pairs, "", "", "", &time, "", &rate]);
        }
        Ok(())
    }
}

/// The seconds in which ffmpeg alone makes that many RGB frames.
fn decode(clip: &Path, frames: usize) -> Result<f64> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-i"]).arg(clip).args(["-an", "-frames:v", &frames.to_string()]);
    seconds(|| run(ffmpeg.args(["-pix_fmt", "rgb24", "-f", "null", "-"])))
}
