//! `bench-retime`: drops every other frame of real videos, and has us and `minterpolate` rebuild them.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use pgmflow::{Estimator, Frame, Plane, io};
use pgmflow_benchmark::Benchmark;
use pgmflow_between::Retimer;
use pgmflow_video::Frames;
use sha2::{Digest, Sha256};

use super::minterpolate::{self, SETTINGS};
use crate::data::rgb_bytes;
use crate::interval::mean;
use crate::output::{Table, print, progress};
use crate::settings::{Settings, pool};

#[derive(clap::Args)]
pub struct Args {
    /// Video files or folders of frames
    #[arg(required = true, value_name = "VIDEO")]
    videos: Vec<PathBuf>,
    /// Excerpts of each video, spread evenly over it
    #[arg(long, value_name = "N", default_value = "3")]
    excerpts: NonZeroUsize,
    /// Frames to rebuild in each excerpt
    #[arg(long, value_name = "N", default_value = "10")]
    dropped: NonZeroUsize,
    /// Keep minterpolate's scores and times in this folder, and use those that are there
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

/// The mean PSNR in dB, and the seconds for each rebuilt frame.
type Score = [f64; 2];

impl Args {
    pub fn run(&self) -> Result<()> {
        let (mut estimator, pool) =
            (self.settings.estimator(Benchmark::Sintel)?, pool(self.settings.threads)?);
        let mut table =
            Table::new(["video", "dB", "minterpolate", "gain", "ms a frame", "minterpolate", "its settings"]);
        let (mut gains, bar) = (Vec::new(), progress("rebuilding", self.videos.len()));
        for video in &self.videos {
            let excerpts = self.excerpts_of(video)?;
            let over_all = |score: &mut dyn FnMut(&[Plane<u8>]) -> Result<Score>| -> Result<Score> {
                let scores = excerpts.iter().map(|excerpt| score(excerpt)).collect::<Result<Vec<_>>>()?;
                Ok([0, 1].map(|figure| mean(scores.iter().map(|score| score[figure])).unwrap_or(f64::NAN)))
            };
            let ours = over_all(&mut |excerpt| pool.install(|| ours(&mut estimator, excerpt)))?;
            let mut best = ([f64::NEG_INFINITY; 2], "");
            for settings in SETTINGS {
                let score = over_all(&mut |excerpt| self.theirs(excerpt, settings))?;
                if score[0] > best.0[0] {
                    best = (score, settings);
                }
            }
            let (theirs, name) = (best.0, video.file_name().unwrap_or_default().display().to_string());
            gains.push(ours[0] - theirs[0]);
            let decibels = [ours[0], theirs[0], ours[0] - theirs[0]].map(|figure| format!("{figure:.2}"));
            let times = [ours[1], theirs[1]].map(|seconds| format!("{:.0}", 1e3 * seconds));
            table.push([name].into_iter().chain(decibels).chain(times).chain([best.1.to_owned()]));
            bar.inc(1);
        }
        drop(bar);
        let (gain, threads) = (mean(gains).unwrap_or(f64::NAN), pool.current_num_threads());
        print(format_args!(
            "{table}\n\nmean gain {gain:.2} dB, with {} on {threads} thread(s)",
            self.settings.label()
        ))
    }

    fn excerpts_of(&self, video: &Path) -> Result<Vec<Vec<Plane<u8>>>> {
        let mut frames = Frames::open(video)?;
        let (length, part) = (2 * self.dropped.get() + 1, frames.expected() / self.excerpts.get());
        ensure!(
            part >= length,
            "{}: is too short for {} excerpts of {length} frames",
            video.display(),
            self.excerpts
        );
        let mut excerpts = Vec::new();
        for index in 0..self.excerpts.get() {
            let skipped = if index == 0 { (part - length) / 2 } else { part - length };
            let excerpt = frames.by_ref().skip(skipped).take(length).map(|frame| rgb_bytes(frame?.view()));
            let excerpt = excerpt.collect::<Result<Vec<_>>>()?;
            ensure!(excerpt.len() == length, "{}: ends early", video.display());
            excerpts.push(excerpt);
        }
        Ok(excerpts)
    }

    fn theirs(&self, excerpt: &[Plane<u8>], settings: &str) -> Result<Score> {
        let mut digest = Sha256::new().chain_update(minterpolate::version()?).chain_update(settings);
        excerpt.iter().for_each(|frame| digest.update(frame.as_slice()));
        let file = self.cache.as_ref().map(|folder| folder.join(format!("{:x}.txt", digest.finalize())));
        let stored = file.as_ref().and_then(|file| fs::read_to_string(file).ok()).unwrap_or_default();
        if let Some((Ok(decibels), Ok(seconds))) = stored.split_once(' ').map(|(a, b)| (a.parse(), b.parse()))
        {
            return Ok([decibels, seconds]);
        }
        let (made, seconds) = minterpolate::halfway(&Vec::from_iter(excerpt.iter().step_by(2)), settings)?;
        let score = score(excerpt, &made, seconds);
        if let (Some(folder), Some(file)) = (&self.cache, file) {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
            io::support::write_file(file, format!("{} {}", score[0], score[1]).as_bytes())?;
        }
        Ok(score)
    }
}

fn ours(estimator: &mut Estimator, excerpt: &[Plane<u8>]) -> Result<Score> {
    let (mut retimer, mut frames, start) = (Retimer::new(1.0)?, Vec::new(), Instant::now());
    for (time, frame) in excerpt.iter().enumerate().step_by(2) {
        retimer.push(Frame::new(frame.clone())?, time as f64)?;
        if time + 1 == excerpt.len() {
            retimer.finish(excerpt.len() as f64);
        }
        while let Some(frame) = retimer.pull(estimator)? {
            frames.push(frame);
        }
    }
    let seconds = start.elapsed().as_secs_f64();
    let made = frames.iter().skip(1).step_by(2).map(|frame| Ok(rgb_bytes(frame.view())?.into_vec()));
    Ok(score(excerpt, &made.collect::<Result<Vec<_>>>()?, seconds))
}

/// A frame counts up to 60 dB, so that an exact copy does not decide the mean.
fn score(excerpt: &[Plane<u8>], made: &[Vec<u8>], seconds: f64) -> Score {
    let decibels = excerpt.iter().skip(1).step_by(2).zip(made).map(|(truth, made)| {
        let squares: u64 =
            truth.as_slice().iter().zip(made).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(2)).sum();
        (10.0 * (255.0 * 255.0 * made.len() as f64 / squares as f64).log10()).min(60.0)
    });
    [mean(decibels).unwrap_or(f64::NAN), seconds / made.len() as f64]
}
