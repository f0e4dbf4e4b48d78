//! Reading and writing, without the GIL.

use std::{num::NonZeroU16, path::PathBuf};

use pgmflow::io;
use pyo3::prelude::*;

use crate::{
    arrays::{self, FlowIn, FlowOut, FrameIn, MapOut, RowsIn, RowsOut},
    error::Result,
};

#[pyfunction]
pub fn read_frame(py: Python<'_>, path: PathBuf) -> Result<Bound<'_, PyAny>> {
    arrays::from_frame(py, &py.detach(|| io::read_frame(path))?)
}

#[pyfunction]
pub fn write_frame(py: Python<'_>, path: PathBuf, frame: FrameIn<'_>) -> Result<()> {
    let frame = frame.view()?;
    Ok(py.detach(|| io::write_frame(path, frame))?)
}

#[pyfunction]
pub fn read_flow(py: Python<'_>, path: PathBuf, png_steps: NonZeroU16) -> Result<FlowOut<'_>> {
    arrays::from_flow(py, py.detach(|| io::read_flow_with_png_steps(path, png_steps))?)
}

/// Returns how many vectors were clamped.
#[pyfunction]
pub fn write_flow(py: Python<'_>, path: PathBuf, flow: FlowIn<'_>, png_steps: NonZeroU16) -> Result<usize> {
    let flow = arrays::to_flow(&flow)?;
    Ok(py.detach(|| io::write_flow_with_png_steps(path, &flow, png_steps))?.clamped)
}

#[pyfunction]
pub fn read_matches(py: Python<'_>, path: PathBuf) -> Result<RowsOut<'_>> {
    arrays::from_matches(py, &py.detach(|| io::read_matches(path))?)
}

#[pyfunction]
pub fn write_matches(py: Python<'_>, path: PathBuf, matches: RowsIn<'_>) -> Result<()> {
    let matches = arrays::to_matches(&matches)?;
    Ok(py.detach(|| io::write_matches(path, &matches))?)
}

/// The name of the units that these matches seem to be in.
#[pyfunction]
pub fn guess_units(matches: RowsIn<'_>, size: (usize, usize)) -> Result<&'static str> {
    let points = arrays::to_matches(&matches)?.into_iter().flat_map(|pair| [pair.first(), pair.second()]);
    Ok(io::Units::guess(points, size).name())
}

#[pyfunction]
pub fn matches_to_pixels<'py>(
    py: Python<'py>,
    matches: RowsIn<'py>,
    units: &str,
    size: (usize, usize),
) -> Result<RowsOut<'py>> {
    let units: io::Units = units.parse()?;
    let scaled = arrays::to_matches(&matches)?.into_iter().map(|pair| units.match_to_pixels(pair, size));
    arrays::from_matches(py, &scaled.collect::<Vec<_>>())
}

#[pyfunction]
pub fn read_edges(py: Python<'_>, path: PathBuf, width: usize, height: usize) -> Result<MapOut<'_, f32>> {
    arrays::from_map(py, py.detach(|| io::read_edges(path, width, height))?)
}
