//! Runs cargo on this workspace, and learns what it built.

use std::env;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::output;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub fn target_folder() -> PathBuf {
    workspace().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub fn command(subcommand: &str, package: &str) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(workspace()).args([subcommand, "--locked", "--package", package]);
    cargo
}

#[derive(Default)]
pub struct Built {
    /// Of the package that was asked for.
    pub files: Vec<PathBuf>,
    /// What a static library has to be linked with, if rustc was asked.
    pub system_libraries: Option<String>,
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Event {
    CompilerArtifact {
        filenames: Vec<PathBuf>,
    },
    CompilerMessage {
        message: Diagnostic,
    },
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
struct Diagnostic {
    level: String,
    message: String,
    rendered: String,
}

/// Builds a package's library, with `cargo_flags` for cargo and `rustc_flags` for that one crate.
pub fn build(package: &str, cargo_flags: &[&str], rustc_flags: &[&str]) -> Result<Built> {
    let mut cargo = command("rustc", package);
    cargo.args(["--lib", "--message-format=json"]).args(cargo_flags).arg("--").args(rustc_flags);
    let mut running = cargo.stdout(Stdio::piped()).spawn().context("cargo could not be started")?;
    let events = BufReader::new(running.stdout.take().expect("it is piped"));
    let mut built = Built::default();
    for event in serde_json::Deserializer::from_reader(events).into_iter() {
        match event.context("cargo's messages could not be read")? {
            // The package comes after all that it depends on.
            Event::CompilerArtifact { filenames } => built.files = filenames,
            Event::CompilerMessage { message } => {
                match message.message.strip_prefix("native-static-libs: ") {
                    Some(libraries) => built.system_libraries = Some(libraries.to_owned()),
                    None if message.level == "note" => {}
                    None => output::note(message.rendered),
                }
            }
            Event::Other => {}
        }
    }
    ensure!(running.wait()?.success(), "{package} could not be built");
    Ok(built)
}

impl Built {
    pub fn file_ending(&self, end: &str) -> Result<&Path> {
        let found = self.files.iter().find(|file| file.to_string_lossy().ends_with(end));
        found.map(PathBuf::as_path).with_context(|| format!("cargo built no file that ends in {end}"))
    }
}
