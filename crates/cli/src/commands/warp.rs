use std::path::PathBuf;

use anyhow::Result;
use pgmflow::io;
use serde_json::json;

use crate::{console::Report, files, units::FlowUnits};

/// Rebuild the first frame from the second and the flow
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow warp second.png flow.flo -o rebuilt.png --outside outside.png")]
pub struct Args {
    /// The second frame, or any picture that lines up with it
    second: PathBuf,

    /// The flow from the first frame to the second
    flow: PathBuf,

    /// The picture to write
    #[arg(short, long, value_name = "PICTURE", value_parser = files::picture_name())]
    output: PathBuf,

    /// Also write a mask, white where the flow leaves the frame or is unknown
    #[arg(long, value_name = "PNG", value_parser = files::picture_name())]
    outside: Option<PathBuf>,

    #[command(flatten)]
    units: FlowUnits,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        files::check_outputs(
            &[Some(&self.second), Some(&self.flow)],
            &[Some(&self.output), self.outside.as_ref()],
        )?;
        let (second, flow) = (io::read_frame(&self.second)?, self.units.read(&self.flow)?);
        files::check_same_size((&self.second, second.size()), (&self.flow, flow.size()))?;
        let warped = pgmflow::warp(second.view(), &flow)?;
        if let Some(path) = &self.outside {
            io::write_picture(path, warped.outside())?;
        }
        io::write_frame(&self.output, warped.frame().view())?;
        let outside = warped.outside().rows().flatten().filter(|&&mark| mark != 0).count();
        let note = format!("{}: {outside} pixels left the frame or have no flow", self.output.display());
        Ok(Report::note(json!({ "outside": outside }), note))
    }
}
