//! `bench-process`: what one `pgmflow flow` costs beyond decoding, estimating and writing.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use pgmflow::{Estimator, FlowField, Frame, io};
use pgmflow_scenes::Scene;

use super::command::{Subject, run, seconds};
use crate::output::{Table, print, progress};
use crate::settings::pool;

/// That of Sintel.
const SIZE: (usize, usize) = (1024, 436);

#[derive(clap::Args)]
pub struct Args {
    /// Two frames [default: rendered PNGs of Sintel's size]
    #[arg(long, num_args = 2, action = clap::ArgAction::Set, value_names = ["FIRST", "SECOND"])]
    frames: Vec<PathBuf>,
    /// Runs of each timing; the quickest counts
    #[arg(long, value_name = "N", default_value = "9")]
    repeat: NonZeroUsize,
    #[command(flatten)]
    subject: Subject,
}

fn read(paths: &[PathBuf]) -> Result<[Frame; 2]> {
    let (first, second) = rayon::join(|| io::read_frame(&paths[0]), || io::read_frame(&paths[1]));
    Ok([first?, second?])
}

fn render(folder: &Path) -> Result<Vec<PathBuf>> {
    let (scene, paths) = (Scene::demo(SIZE.0, SIZE.1), ["0.png", "1.png"].map(|name| folder.join(name)));
    for (time, path) in paths.iter().enumerate() {
        io::write_picture(path, scene.frame(time).view())?;
    }
    Ok(paths.into())
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let paths = if self.frames.is_empty() { render(folder.path())? } else { self.frames.clone() };
        let [first, second] = read(&paths)?;
        let (call, pool) = (self.subject.calls("flow")?, pool(Some(self.subject.threads))?);
        let [ours, its] = ["library.flo", "command.flo"].map(|name| folder.path().join(name));

        let mut table =
            Table::new(["preset", "decoding", "estimating", "writing", "process", "over the sum"]);
        let presets = self.subject.presets();
        for &preset in progress("measuring", presets.len()).wrap_iter(presets.iter()) {
            let (mut estimator, mut flow) = (Estimator::new(preset), FlowField::default());
            let mut quickest = [f64::MAX; 4];
            // In turns, so that a busy moment of the machine falls on all alike.
            for _ in 0..self.repeat.get() {
                let mut estimate = || estimator.estimate_into(first.view(), second.view(), &mut flow);
                let times = [
                    pool.install(|| seconds(|| read(&paths)))?,
                    pool.install(|| seconds(&mut estimate))?,
                    seconds(|| io::write_flow(&ours, &flow))?,
                    seconds(|| run(call(preset).arg("-o").arg(&its).arg("--").args(&paths)))?,
                ];
                quickest = std::array::from_fn(|part| quickest[part].min(times[part]));
            }
            ensure!(fs::read(&ours)? == fs::read(&its)?, "the command's {preset} is not that of this source");
            let ratio = format!("{:.2}", quickest[3] / quickest[..3].iter().sum::<f64>());
            let times = quickest.map(|time| format!("{:.1}", 1e3 * time));
            table.push([preset.to_string()].into_iter().chain(times).chain([ratio]));
        }
        let ((width, height), threads) = (first.size(), self.subject.threads);
        print(format_args!(
            "Milliseconds at {width} x {height} on {threads} thread(s); the parts are timed in a warm process.\n\n{table}"
        ))
    }
}
