//! Scores, as tuples in the order of the fields in `_metrics.py`.

use numpy::PyReadonlyArray2;
use pgmflow::metrics;
use pyo3::prelude::*;

use crate::{
    arrays::{self, FlowIn, MapOut, RowsIn},
    error::Result,
};

/// From 0 to 1, unless there was nothing to count.
type Share = Option<f64>;

#[pyfunction]
pub fn score(
    py: Python<'_>,
    estimate: FlowIn<'_>,
    truth: FlowIn<'_>,
) -> Result<(u64, f64, f64, f64, f64, f64)> {
    let (estimate, truth) = (arrays::to_flow(&estimate)?, arrays::to_flow(&truth)?);
    let score = py.detach(|| metrics::score(&estimate, &truth))?;
    Ok((score.pixels(), score.aee(), score.aae(), score.out(), score.fl(), score.density()))
}

#[pyfunction]
pub fn error_map<'py>(
    py: Python<'py>,
    estimate: FlowIn<'py>,
    truth: FlowIn<'py>,
) -> Result<MapOut<'py, f32>> {
    let (estimate, truth) = (arrays::to_flow(&estimate)?, arrays::to_flow(&truth)?);
    arrays::from_map(py, py.detach(|| metrics::error_map(&estimate, &truth))?)
}

#[pyfunction]
pub fn score_matches(matches: RowsIn<'_>, truth: FlowIn<'_>) -> Result<(u64, Share, Share)> {
    let score = metrics::score_matches(&arrays::to_matches(&matches)?, &arrays::to_flow(&truth)?);
    Ok((score.matches(), score.precision(), score.recall()))
}

#[pyfunction]
pub fn score_occlusion(
    estimate: PyReadonlyArray2<'_, u8>,
    truth: PyReadonlyArray2<'_, u8>,
) -> Result<(Share, Share, Share)> {
    let score = metrics::score_occlusion(arrays::to_view(&estimate)?, arrays::to_view(&truth)?)?;
    Ok((score.precision(), score.recall(), score.f1()))
}
