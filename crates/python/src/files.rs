//! Reading and writing, without the GIL.

use std::path::PathBuf;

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
pub fn read_flow(py: Python<'_>, path: PathBuf) -> Result<FlowOut<'_>> {
    arrays::from_flow(py, py.detach(|| io::read_flow(path))?)
}

/// Returns how many vectors were clamped.
#[pyfunction]
pub fn write_flow(py: Python<'_>, path: PathBuf, flow: FlowIn<'_>) -> Result<usize> {
    let flow = arrays::to_flow(&flow)?;
    Ok(py.detach(|| io::write_flow(path, &flow))?.clamped)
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

#[pyfunction]
pub fn read_edges(py: Python<'_>, path: PathBuf, width: usize, height: usize) -> Result<MapOut<'_, f32>> {
    arrays::from_map(py, py.detach(|| io::read_edges(path, width, height))?)
}
