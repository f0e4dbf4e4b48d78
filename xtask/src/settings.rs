//! The options that choose an estimator.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use pgmflow::{Config, Estimator, Preset, Simd, Tuning};
use pgmflow_benchmark::Benchmark;
use rayon::{ThreadPool, ThreadPoolBuilder};

#[derive(clap::Args)]
#[command(next_help_heading = "Estimator")]
pub struct Settings {
    /// instant, fast, balanced, best, or the paper's pgm-c, pgm-g, pgm-cd, pgm-gd, pgm-c3, pgm-g3
    #[arg(long, default_value_t)]
    preset: Preset,
    /// EpicFlow's settings for a pgm-* preset: sintel, kitti or middlebury [default: the data set's own]
    #[arg(long)]
    tuning: Option<Tuning>,
    /// A TOML file of parameters, laid over the preset
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The seed of the random search
    #[arg(long)]
    seed: Option<u64>,
    /// The instruction set: auto, portable, avx2, avx512 or neon
    #[arg(long, default_value = "auto")]
    pub simd: Simd,
    /// [default: all cores]
    #[arg(long)]
    pub threads: Option<NonZeroUsize>,
}

impl Settings {
    pub fn estimator(&self, benchmark: Benchmark) -> Result<Estimator> {
        let mut config = match self.tuning {
            Some(tuning) => Config::new(self.preset).with_tuning(tuning)?,
            None => tuned(self.preset, benchmark),
        };
        if let Some(path) = &self.config {
            config = config.with_file(path)?;
        }
        if let Some(seed) = self.seed {
            config = config.with_seed(seed);
        }
        Ok(Estimator::from_config(config).with_simd(self.simd))
    }

    pub fn label(&self) -> String {
        match self.config.as_deref().and_then(|path| path.file_name()) {
            Some(file) => format!("{} + {}", self.preset, file.display()),
            None => self.preset.to_string(),
        }
    }
}

/// A pgm-* preset with EpicFlow's settings for the data set, as in the paper. The other presets
/// refuse a tuning: they are one setting for all data.
pub fn tuned(preset: Preset, benchmark: Benchmark) -> Config {
    let tuning = match benchmark {
        Benchmark::Kitti2012 | Benchmark::Kitti2015 => Tuning::Kitti,
        Benchmark::Middlebury => Tuning::Middlebury,
        _ => Tuning::Sintel,
    };
    Config::new(preset).with_tuning(tuning).unwrap_or_else(|_| Config::new(preset))
}

pub fn pool(threads: Option<NonZeroUsize>) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    builder.build().context("cannot start the threads")
}
