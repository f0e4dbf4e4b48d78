//! The options that choose and run the estimator.

use std::{path::PathBuf, str::FromStr};

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use pgmflow::{Config, Estimator, Preset, Simd, Timings, Tuning};
use serde_json::{Map, Value};

use crate::Usage;

/// Parses one of `names`, which help, completions and the message for a misspelt one all list.
pub fn one_of<T>(names: impl IntoIterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err: std::error::Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

pub fn from_one_to(most: u64) -> RangedU64ValueParser<usize> {
    (1..=most).into()
}

pub fn positive(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f32| value.is_finite() && *value > 0.0)
        .ok_or("expected a number above 0")
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct Settings {
    /// The trade between speed and accuracy; `pgm-*` are the paper's variants
    #[arg(long, default_value_t, value_parser = one_of::<Preset>(Preset::ALL.iter().map(|preset| preset.name())))]
    pub preset: Preset,

    /// EpicFlow's published settings for a data set, with a `pgm-*` preset
    #[arg(long, value_parser = one_of::<Tuning>(Tuning::ALL.iter().map(|tuning| tuning.name())))]
    tuning: Option<Tuning>,

    /// Parameters to lay over the preset; `pgmflow config` prints them all
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,

    /// The seed of the random search [default: a fixed one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// A sample value that means "no measurement"; NaN and the usual fill values need no naming
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    nodata: Vec<f32>,
}

impl Settings {
    pub fn config(&self) -> Result<Config> {
        let mut config = Config::new(self.preset);
        if let Some(tuning) = self.tuning {
            config = config.with_tuning(tuning).map_err(|error| Usage(format!("--tuning: {error}")))?;
        }
        if let Some(path) = &self.config {
            config = config.with_file(path)?;
        }
        for &value in &self.nodata {
            config = config.with_nodata(value).map_err(|error| Usage(format!("--nodata: {error}")))?;
        }
        Ok(match self.seed {
            Some(seed) => config.with_seed(seed),
            None => config,
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct Method {
    #[command(flatten)]
    pub settings: Settings,

    /// Any number gives the same result [default: all cores]
    #[arg(long, value_name = "N", value_parser = from_one_to(1024))]
    threads: Option<usize>,

    /// The instruction set
    #[arg(long, default_value = "auto", value_parser = one_of::<Simd>(["auto", "portable", "avx2", "avx512", "neon"]))]
    simd: Simd,
}

impl Method {
    /// Runs `work` inside a pool of the chosen size, so that no stage waits for a thread to wake.
    pub fn run<T: Send>(&self, work: impl FnOnce(Estimator) -> Result<T> + Send) -> Result<T> {
        let estimator = Estimator::from_config(self.settings.config()?).with_simd(self.simd);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
        pool.build().context("threads could not be started")?.install(|| work(estimator))
    }

    /// The fields that the JSON of every estimating command starts from.
    pub fn describe(&self, (width, height): (usize, usize), timings: &Timings) -> Value {
        let mut seconds = Map::new();
        for (stage, time) in timings.stages() {
            seconds.insert(stage.to_owned(), time.as_secs_f64().into());
        }
        seconds.insert("estimate".to_owned(), timings.total().as_secs_f64().into());
        serde_json::json!({
            "width": width,
            "height": height,
            "preset": self.settings.preset.name(),
            "simd": self.simd.name(),
            "threads": rayon::current_num_threads(),
            "seconds": seconds,
        })
    }
}

pub fn milliseconds(timings: &Timings) -> String {
    format!("{:.1} ms", 1e3 * timings.total().as_secs_f64())
}
