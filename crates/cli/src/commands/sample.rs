use std::path::PathBuf;

use anyhow::Result;
use pgmflow::{FlowField, io};
use serde_json::json;

use crate::{
    console::{self, Report, number},
    units::{FlowUnits, PointUnits},
};

/// Print the flow at sub-pixel points, as `x y u v`
///
/// Pixel centres have whole coordinates, and the flow between them is bilinear. Outside the frame,
/// and where the flow is unknown, u and v are NaN.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow sample flow.flo --at 120.5,80 --at 300,200.25")]
pub struct Args {
    /// The flow to read
    flow: PathBuf,

    /// Text or CSV with one `x y` a line
    #[arg(required_unless_present = "at")]
    points: Option<PathBuf>,

    /// A point; may be repeated
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    at: Vec<[f32; 2]>,

    #[command(flatten)]
    point_units: PointUnits,

    #[command(flatten)]
    units: FlowUnits,
}

fn point(text: &str) -> Result<[f32; 2], &'static str> {
    let parse = |(x, y): (&str, &str)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]);
    text.split_once(',').and_then(parse).ok_or("expected two numbers such as 120.5,80")
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let flow = self.units.read(&self.flow)?;
        let mut points = self.points.as_ref().map(io::read_points).transpose()?.unwrap_or_default();
        let units = self.point_units.of(self.points.as_ref().unwrap_or(&self.flow), &points, flow.size())?;
        points.extend(&self.at);

        let (mut rows, mut text, mut unknown) = (Vec::new(), String::new(), 0);
        for &[x, y] in &points {
            let vector = pgmflow::sample(&flow, units.point_to_pixels([x, y], flow.size()));
            unknown += usize::from(vector.is_none());
            let [u, v] = vector.unwrap_or(FlowField::UNKNOWN);
            text += &format!("{x} {y} {u} {v}\n");
            rows.push(json!([x, y, u, v].map(number)));
        }
        if unknown > 0 {
            console::warn(format_args!(
                "{unknown} of {} points are outside the frame or have no flow",
                points.len()
            ));
        }
        Ok(Report::result(json!({ "points": rows }), text))
    }
}
