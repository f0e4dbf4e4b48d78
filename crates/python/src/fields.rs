//! Using and drawing flow.

use pgmflow::{FlowField, io};
use pyo3::prelude::*;

use crate::{
    arrays::{self, FlowIn, FlowOut, FrameIn, MapOut, RowsIn, RowsOut},
    error::Result,
    pool::Pool,
};

#[pyfunction]
pub fn warp<'py>(
    py: Python<'py>,
    second: FrameIn<'py>,
    flow: FlowIn<'py>,
) -> Result<(Bound<'py, PyAny>, MapOut<'py, bool>)> {
    let (second, flow) = (second.view()?, arrays::to_flow(&flow)?);
    let warped = Pool::new(py, None)?.run(py, || pgmflow::warp(second, &flow))?;
    Ok((arrays::from_frame(py, warped.frame())?, arrays::from_mask(py, warped.outside())?))
}

#[pyfunction]
pub fn resize_flow<'py>(
    py: Python<'py>,
    flow: FlowIn<'py>,
    width: usize,
    height: usize,
) -> Result<FlowOut<'py>> {
    let flow = arrays::to_flow(&flow)?;
    arrays::from_flow(py, Pool::new(py, None)?.run(py, || pgmflow::resize_flow(&flow, width, height))?)
}

#[pyfunction]
pub fn sample<'py>(py: Python<'py>, flow: FlowIn<'py>, points: RowsIn<'py>) -> Result<RowsOut<'py>> {
    let (flow, points) = (arrays::to_flow(&flow)?, points.as_slice()?.as_chunks().0);
    let at = |&point| pgmflow::sample(&flow, point).unwrap_or(FlowField::UNKNOWN);
    arrays::from_rows(py, py.detach(|| points.iter().map(at).collect()))
}

#[pyfunction]
pub fn auto_scale(flow: FlowIn<'_>) -> Result<f32> {
    Ok(io::auto_scale(&arrays::to_flow(&flow)?))
}

#[pyfunction]
pub fn color_flow<'py>(py: Python<'py>, flow: FlowIn<'py>, scale: Option<f32>) -> Result<Bound<'py, PyAny>> {
    let flow = arrays::to_flow(&flow)?;
    let picture = py.detach(|| io::color_flow(&flow, scale.unwrap_or_else(|| io::auto_scale(&flow))));
    arrays::from_plane(py, picture)
}
