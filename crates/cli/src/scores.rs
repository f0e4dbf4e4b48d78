//! A score as text, as JSON and as a picture.

use std::ops::Add;

use anyhow::Result;
use pgmflow::{
    FlowField, Plane, io,
    metrics::{self, Score},
};
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Scored {
    pub errors: Score,
    /// Before any hole was filled, which is what the density speaks of.
    given: Score,
}

impl From<Score> for Scored {
    fn from(score: Score) -> Self {
        Self { errors: score, given: score }
    }
}

impl Add for Scored {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { errors: self.errors + other.errors, given: self.given + other.given }
    }
}

pub fn error_picture(estimate: &FlowField, truth: &FlowField) -> Result<Plane<u8>> {
    Ok(io::color_error(metrics::error_map(estimate, truth)?.view()))
}

pub fn add_figures(json: &mut Value, Scored { errors: score, given }: &Scored) {
    json["pixels"] = score.pixels().into();
    json["aee"] = score.aee().into();
    json["aae"] = score.aae().into();
    json["out"] = score.out().into();
    json["fl"] = score.fl().into();
    json["density"] = given.density().into();
}

pub fn figures(Scored { errors: score, given }: &Scored) -> String {
    let mut text = format!(
        "pixels  {:>9}\nAEE     {:9.4} px\nAAE     {:9.4} degrees\nOut     {:9.4} % over 3 px\nFl      {:9.4} % over 3 px and 5 %\n",
        score.pixels(),
        score.aee(),
        score.aae(),
        score.out(),
        score.fl(),
    );
    if given.density() < 100.0 {
        let rest = if score.density() < 100.0 { "count as outliers" } else { "were filled" };
        text += &format!("density {:9.4} % have an estimate; the rest {rest}\n", given.density());
    }
    text
}
