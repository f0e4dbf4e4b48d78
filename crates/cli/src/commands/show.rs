use std::path::{Path, PathBuf};

use anyhow::Result;
use pgmflow::{FlowField, io};
use serde_json::json;

use crate::{
    console::{self, Report},
    files,
    options::{from_one_to, positive},
    units::FlowUnits,
};

/// Draw flow in the Middlebury colours, or as arrows over a frame
///
/// Hue is direction and saturation is length. Vectors past the scale are dimmed, and unknown ones are black.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow show flow.flo -o flow.png --legend")]
pub struct Args {
    /// The flow to draw
    flow: PathBuf,

    /// The picture to write
    #[arg(short, long, value_name = "PICTURE", value_parser = files::picture_name())]
    output: PathBuf,

    /// The length that gets full saturation [default: the longest vector's, and at least 1]
    #[arg(long, value_name = "PIXELS", value_parser = positive)]
    max: Option<f32>,

    /// Add the colour wheel and the scale at the right
    #[arg(long)]
    legend: bool,

    /// Draw arrows over this frame, the first of the pair, with a key to their length
    #[arg(long, value_name = "FRAME", conflicts_with_all = ["max", "legend"])]
    arrows: Option<PathBuf>,

    /// The distance between arrows [default: a 40th of the longer side, and at least 12]
    #[arg(long, value_name = "PIXELS", requires = "arrows", value_parser = from_one_to(32_000))]
    spacing: Option<usize>,

    /// Draw arrows this many times their true length [default: 1, or more if most would be too short to see]
    #[arg(long, value_name = "FACTOR", requires = "arrows", value_parser = positive)]
    gain: Option<f32>,

    #[command(flatten)]
    units: FlowUnits,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        files::check_outputs(&[Some(&self.flow), self.arrows.as_ref()], &[Some(&self.output)])?;
        let flow = self.units.read(&self.flow)?;
        if let Some(path) = &self.arrows {
            let frame = io::read_frame(path)?;
            files::check_same_size((&self.flow, flow.size()), (path, frame.size()))?;
            let spacing = self.spacing.unwrap_or((flow.width().max(flow.height()) / 40).max(12));
            let gain = self.gain.unwrap_or_else(|| visible_gain(&flow, spacing));
            io::write_picture(
                &self.output,
                io::draw_scaled_arrows(frame.view(), &flow, spacing, gain)?.view(),
            )?;
            let note =
                format!("{}: an arrow every {spacing} px, at {gain} times its length", self.output.display());
            return Ok(Report::note(json!({ "spacing": spacing, "gain": console::number(gain) }), note));
        }
        let scale = self.max.unwrap_or_else(|| io::auto_scale(&flow));
        let mut picture = io::color_flow(&flow, scale);
        if self.legend {
            picture = io::add_legend(picture.view(), scale);
        }
        io::write_picture(&self.output, picture.view())?;
        Ok(Report::note(json!({ "scale": console::number(scale) }), describe_scale(&self.output, scale)))
    }
}

/// The whole number by which all but the longest arrows still end before their neighbour. As with colours,
/// noise in a still scene is not blown up.
fn visible_gain(flow: &FlowField, spacing: usize) -> f32 {
    let lengths = flow.as_slice().iter().map(|[u, v]| u.hypot(*v));
    let mut lengths: Vec<f32> = lengths.filter(|length| length.is_finite()).collect();
    let rank = lengths.len() * 199 / 200;
    let long = if lengths.is_empty() { 0.0 } else { *lengths.select_nth_unstable_by(rank, f32::total_cmp).1 };
    (0.8 * spacing as f32 / long.max(0.5)).floor().max(1.0)
}

pub fn describe_scale(picture: &Path, scale: f32) -> String {
    format!("{}: the colour scale is {scale:.2} px", picture.display())
}
