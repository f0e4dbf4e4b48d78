//! A score as text, as JSON and as a picture.

use std::path::Path;

use anyhow::Result;
use pgmflow::{
    FlowField, io,
    metrics::{self, Score},
};
use serde_json::Value;

pub fn write_error_map(path: &Path, estimate: &FlowField, truth: &FlowField) -> Result<()> {
    let errors = metrics::error_map(estimate, truth)?;
    Ok(io::write_picture(path, io::color_error(errors.view()).view())?)
}

pub fn add_figures(json: &mut Value, score: &Score) {
    json["pixels"] = score.pixels().into();
    json["aee"] = score.aee().into();
    json["aae"] = score.aae().into();
    json["out"] = score.out().into();
    json["fl"] = score.fl().into();
    json["density"] = score.density().into();
}

pub fn figures(score: &Score) -> String {
    let mut text = format!(
        "pixels  {:>9}\nAEE     {:9.4} px\nAAE     {:9.4} degrees\nOut     {:9.4} % over 3 px\nFl      {:9.4} % over 3 px and 5 %\n",
        score.pixels(),
        score.aee(),
        score.aae(),
        score.out(),
        score.fl(),
    );
    if score.density() < 100.0 {
        text += &format!("density {:9.4} % have an estimate; the rest count as outliers\n", score.density());
    }
    text
}
