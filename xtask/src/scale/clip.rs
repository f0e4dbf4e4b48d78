//! The time and memory of a whole clip, files included.

use std::fs;

use anyhow::{Result, ensure};
use pgmflow::{Estimator, Preset, io};
use pgmflow_scenes::Scene;
use pgmflow_video::Job;

use super::heap;

/// Frames that are rendered. The clip swings to and fro between them, so every pair costs about the same.
const RENDERED: usize = 3;

pub struct Cost {
    pub seconds: f64,
    /// Bytes of heap.
    pub peak: usize,
}

pub fn measure(scene: &Scene, frames: usize, preset: Preset) -> Result<Cost> {
    let (clip, output) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let path = |index: usize| clip.path().join(format!("{index}.png"));
    for index in 0..frames {
        if index < RENDERED {
            io::write_picture(path(index), scene.frame(index).view())?;
        } else {
            let turn = RENDERED - 1;
            fs::copy(path(turn - turn.abs_diff(index % (2 * turn))), path(index))?;
        }
    }
    let (summary, usage) =
        heap::watch(|| Job::new(clip.path(), output.path()).run(&mut Estimator::new(preset)));
    let summary = summary?;
    ensure!(summary.written == frames - 1, "{} pairs were written for {frames} frames", summary.written);
    Ok(Cost { seconds: summary.total_time.as_secs_f64(), peak: usage.peak })
}
