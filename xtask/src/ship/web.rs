//! `cargo xtask web`: the npm package, and the page that shows it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{cargo, files, serve};
use crate::output;

const TARGET: &str = "wasm32-unknown-unknown";

#[derive(clap::Args)]
pub struct Args {
    /// The folder for the page, which any static host can serve [default: target/web]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// The port on 127.0.0.1; 0 takes a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,

    /// Only build
    #[arg(long, conflicts_with = "port")]
    no_serve: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let source = cargo::workspace().join("crates/wasm");
        let package = source.join("dist");
        build_package(&package)?;

        let site = self.output.unwrap_or_else(|| cargo::target_folder().join("web"));
        let mut paths = files::copy_all(&source.join("page"), &site)?;
        for name in ["pgmflow.js", "pgmflow_bg.wasm"] {
            files::copy(&package.join(name), &site.join(name))?;
            paths.push(site.join(name));
        }
        output::print(format_args!(
            "The npm package is {}, and the page is in {}",
            source.display(),
            site.display()
        ))?;
        if self.no_serve { Ok(()) } else { serve::serve(&paths, self.port) }
    }
}

fn build_package(folder: &Path) -> Result<()> {
    let built = cargo::build("pgmflow-wasm", &["--profile", "wasm", "--target", TARGET], &[])
        .with_context(|| format!("the web build needs Rust's standard library for {TARGET}"))?;
    let mut glue = cargo::command("run", "pgmflow-generators");
    glue.args(["--profile", "generator", "--features", "js", "--bin", "js-glue", "--"]);
    let status =
        glue.arg(built.file_ending(".wasm")?).arg(folder).status().context("cargo could not be started")?;
    ensure!(status.success(), "the JavaScript bindings could not be generated");
    files::copy_licenses(folder)
}
