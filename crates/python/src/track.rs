//! Following points.

use std::num::NonZeroUsize;

use pyo3::prelude::*;

use crate::{
    arrays::{self, FrameIn, RowsIn, RowsOut},
    error::Result,
    estimator::Estimator,
    pool::Pool,
};

#[pyfunction]
pub fn grid(py: Python<'_>, width: usize, height: usize, step: NonZeroUsize) -> Result<RowsOut<'_>> {
    arrays::from_rows(py, pgmflow_track::grid((width, height), step))
}

#[pyfunction]
pub fn corners<'py>(py: Python<'py>, frame: FrameIn<'py>, most: usize) -> Result<RowsOut<'py>> {
    let frame = frame.view()?;
    arrays::from_rows(py, Pool::new(py, None)?.run(py, || pgmflow_track::corners(frame, most)))
}

#[pyclass(module = "pgmflow._native")]
pub struct Tracker(pgmflow_track::Tracker);

#[pymethods]
impl Tracker {
    #[new]
    fn new(points: RowsIn<'_>) -> Result<Self> {
        Ok(Self(pgmflow_track::Tracker::new(points.as_slice()?.as_chunks().0)))
    }

    /// One `x y visible` a point.
    fn push<'py>(
        &mut self,
        py: Python<'py>,
        estimator: &Estimator,
        frame: FrameIn<'py>,
    ) -> Result<RowsOut<'py>> {
        let frame = frame.to_frame()?;
        estimator.lend(py, |estimator| Ok(self.0.push(estimator, frame).map(drop)?))?;
        let rows = self
            .0
            .points()
            .iter()
            .map(|point| [point.position()[0], point.position()[1], point.is_visible().into()]);
        arrays::from_rows(py, rows.collect())
    }
}
