use std::path::PathBuf;

use anyhow::Result;
use pgmflow::{FlowField, io};
use serde_json::json;

use crate::{console::Report, files};

/// Convert flow between .flo, KITTI .png, .npy and .pfm
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow convert flow.flo flow.npy")]
pub struct Args {
    /// The flow to read
    input: PathBuf,

    /// The flow to write; its extension picks the format
    #[arg(value_parser = files::flow_name())]
    output: PathBuf,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        files::check_outputs(&[Some(&self.input)], &[Some(&self.output)])?;
        let flow = io::read_flow(&self.input)?;
        let clamped = files::write_flow(&self.output, &flow)?;
        let unknown = flow.as_slice().iter().filter(|&&vector| !FlowField::is_known(vector)).count();
        let (width, height) = flow.size();
        Ok(Report::note(
            json!({ "width": width, "height": height, "unknown": unknown, "clamped": clamped }),
            format!("{}: {width} x {height}, {unknown} pixels unknown", self.output.display()),
        ))
    }
}
