use anyhow::Result;
use clap_complete::Shell;
use serde_json::json;

use crate::console::Report;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow completions bash > pgmflow.bash")]
pub struct Args {
    shell: Shell,
}

impl Args {
    pub fn run(&self, mut program: clap::Command) -> Result<Report> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "pgmflow", &mut script);
        let script = String::from_utf8(script)?;
        Ok(Report::result(json!({ "script": script }), script))
    }
}
