//! Reading a clip.

use std::{
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use pgmflow::io::StackChoice;
use pyo3::prelude::*;

use crate::{arrays, error::Result};

/// The lock is never taken: it only lets Python move the reader between its threads.
#[pyclass(module = "pgmflow._native")]
pub struct Frames(Mutex<pgmflow_video::Frames>);

impl Frames {
    fn inner(&mut self) -> &mut pgmflow_video::Frames {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Frames {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, channel: Option<usize>, slice: Option<usize>) -> Result<Self> {
        let choice = StackChoice::default().with_channel(channel).with_slice(slice);
        Ok(Self(py.detach(|| pgmflow_video::Frames::open_with(path, choice))?.into()))
    }

    fn warnings(&mut self) -> Vec<String> {
        self.inner().warnings()
    }

    fn read<'py>(&mut self, py: Python<'py>) -> Result<Option<Bound<'py, PyAny>>> {
        let frame = py.detach(|| self.inner().next()).transpose()?;
        frame.map(|frame| arrays::from_frame(py, &frame)).transpose()
    }
}
