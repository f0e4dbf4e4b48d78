//! The command under test, and the clock.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use pgmflow::Preset;

use crate::ship::cargo;

#[derive(clap::Args)]
pub struct Subject {
    /// The pgmflow command, built from this source [default: a new release build]
    #[arg(long, value_name = "PROGRAM")]
    command: Option<PathBuf>,
    /// The presets to run [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    presets: Vec<Preset>,
    /// Threads that estimate
    #[arg(long, default_value = "1")]
    pub threads: NonZeroUsize,
}

impl Subject {
    pub fn presets(&self) -> &[Preset] {
        if self.presets.is_empty() { Preset::ALL } else { &self.presets }
    }

    /// Builds the command if need be, and gives a maker of calls to it.
    pub fn calls(&self, subcommand: &'static str) -> Result<impl Fn(Preset) -> Command + use<>> {
        let program = match &self.command {
            Some(program) => program.clone(),
            None => {
                let status = cargo::command("build", "pgmflow-cli").arg("--release").status();
                ensure!(
                    status.context("cargo could not be started")?.success(),
                    "pgmflow could not be built"
                );
                cargo::target_folder().join("release/pgmflow")
            }
        };
        let threads = self.threads.to_string();
        Ok(move |preset: Preset| {
            let mut command = Command::new(&program);
            command.args([subcommand, "--preset", preset.name(), "--threads", &threads]);
            command
        })
    }
}

/// Gives what the program printed, or fails with its complaint.
pub fn run(command: &mut Command) -> Result<String> {
    let program = PathBuf::from(command.get_program());
    let output = command.output().with_context(|| format!("cannot run {}", program.display()))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} failed: {}", program.display(), complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn seconds<T, E: Into<anyhow::Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<f64> {
    let start = Instant::now();
    work().map_err(Into::into)?;
    Ok(start.elapsed().as_secs_f64())
}
