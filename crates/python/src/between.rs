//! Frames in between.

use pgmflow_between::Between;
use pyo3::prelude::*;

use crate::{
    arrays::{self, FrameIn},
    error::Result,
    estimator::Estimator,
};

/// A frame for each of the times.
#[pyfunction]
pub fn between<'py>(
    py: Python<'py>,
    estimator: &Estimator,
    frames: (FrameIn<'py>, FrameIn<'py>),
    times: Vec<f32>,
) -> Result<Vec<Bound<'py, PyAny>>> {
    let (first, second) = (frames.0.view()?, frames.1.view()?);
    let drawn = estimator.lend(py, |estimator| {
        let between = Between::new(estimator, first, second)?;
        times.iter().map(|&time| Ok(between.at(time)?)).collect::<Result<Vec<_>>>()
    })?;
    drawn.iter().map(|frame| arrays::from_frame(py, frame)).collect()
}

#[pyclass(module = "pgmflow._native")]
pub struct Retimer(pgmflow_between::Retimer);

#[pymethods]
impl Retimer {
    #[new]
    fn new(rate: f64) -> Result<Self> {
        Ok(Self(pgmflow_between::Retimer::new(rate)?))
    }

    fn push(&mut self, frame: FrameIn<'_>, time: f64) -> Result<()> {
        Ok(self.0.push(frame.to_frame()?, time)?)
    }

    fn finish(&mut self, end: f64) {
        self.0.finish(end);
    }

    fn pull<'py>(&mut self, py: Python<'py>, estimator: &Estimator) -> Result<Option<Bound<'py, PyAny>>> {
        let frame = estimator.lend(py, |estimator| Ok(self.0.pull(estimator)?))?;
        frame.map(|frame| arrays::from_frame(py, &frame)).transpose()
    }
}
