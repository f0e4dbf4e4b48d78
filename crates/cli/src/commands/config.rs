use anyhow::Result;
use serde_json::json;

use crate::{console::Report, options::Settings};

/// Print a preset as a config file to edit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow config --preset best > mine.toml")]
pub struct Args {
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let config = self.settings.config()?;
        let parameters: serde_json::Value = serde_json::to_string(&config)?.parse()?;
        Ok(Report::result(json!({ "config": parameters }), config.to_toml()))
    }
}
