use std::{num::NonZeroU16, path::PathBuf};

use anyhow::{Result, bail};
use pgmflow::{
    FlowField,
    io::{self, FlowFormat},
};
use serde_json::json;

use crate::{
    Usage,
    console::Report,
    files,
    units::{FlowUnits, KITTI_STEPS},
};

/// Convert flow between .flo, KITTI .png, .npy and .pfm
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow convert flow.flo flow.npy")]
pub struct Args {
    /// The flow to read
    input: PathBuf,

    /// The flow to write; its extension picks the format
    #[arg(value_parser = files::flow_name())]
    output: PathBuf,

    /// The steps to a pixel in a flow PNG that is written
    #[arg(long, value_name = "N", default_value_t = KITTI_STEPS)]
    output_png_steps: NonZeroU16,

    #[command(flatten)]
    units: FlowUnits,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let is_other_format =
            FlowFormat::from_path(&self.input).is_ok_and(|format| format != FlowFormat::Png);
        if is_other_format && self.units.png_steps != KITTI_STEPS {
            bail!(Usage(
                "--png-steps is for a PNG that is read; --output-png-steps is for writing one".into()
            ));
        }
        files::check_outputs(&[Some(&self.input)], &[Some(&self.output)])?;
        let flow = self.units.read(&self.input)?;
        let clamped = io::write_flow_with_png_steps(&self.output, &flow, self.output_png_steps)?.clamped;
        files::warn_of_clamped(&self.output, clamped);
        let unknown = flow.as_slice().iter().filter(|&&vector| !FlowField::is_known(vector)).count();
        let (width, height) = flow.size();
        Ok(Report::note(
            json!({ "width": width, "height": height, "unknown": unknown, "clamped": clamped }),
            format!("{}: {width} x {height}, {unknown} pixels unknown", self.output.display()),
        ))
    }
}
