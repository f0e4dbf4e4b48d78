//! Python functions as stages.

use std::sync::Arc;

use numpy::PyReadonlyArray2;
use pgmflow::{
    Estimator, FlowField, Match, Plane, View, builtin,
    stages::{EdgeStage, MatchingStage, Pair, RefinementStage, StageError},
};
use pyo3::prelude::*;

use crate::{arrays, error::Result};

/// `pgmflow._functions.Functions`, which checks what each function returns.
#[derive(Clone)]
pub struct Functions {
    object: Arc<Py<PyAny>>,
    matching: bool,
    edges: bool,
    refinement: bool,
}

impl Functions {
    pub fn new(object: Bound<'_, PyAny>) -> PyResult<Self> {
        let has = |name| object.getattr(name).map(|function| !function.is_none());
        let (matching, edges, refinement) = (has("matching")?, has("edges")?, has("refinement")?);
        Ok(Self { object: Arc::new(object.unbind()), matching, edges, refinement })
    }

    pub fn install(&self, mut estimator: Estimator) -> Estimator {
        if self.matching {
            let stage = builtin::Matching::new(estimator.config()).after(self.clone());
            estimator = estimator.with_matching(stage);
        }
        if self.edges {
            estimator = estimator.with_edges(self.clone());
        }
        if self.refinement {
            estimator = estimator.with_refinement(self.clone());
        }
        estimator
    }

    fn attached(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> Result<()>) -> Outcome {
        Python::attach(|py| work(self.object.bind(py)).map_err(|error| PyErr::from(error).into()))
    }
}

type Outcome = std::result::Result<(), StageError>;

/// A copy, which the function may keep or change.
fn image<'py>(py: Python<'py>, view: View<'_, u8>) -> Result<Bound<'py, PyAny>> {
    match view.channels() {
        1 => Ok(arrays::from_map(py, view.to_plane())?.into_any()),
        _ => arrays::from_plane(py, view.to_plane()),
    }
}

impl MatchingStage for Functions {
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Outcome {
        self.attached(|object| {
            let py = object.py();
            let rows = object.call_method1("find", (image(py, pair.first())?, image(py, pair.second())?))?;
            matches.extend(arrays::to_matches(&rows.extract()?)?);
            Ok(())
        })
    }
}

impl EdgeStage for Functions {
    fn detect(&mut self, first: View<'_, u8>, edges: &mut Plane<f32>) -> Outcome {
        self.attached(|object| {
            let map = object.call_method1("detect", (image(object.py(), first)?,))?;
            let map: PyReadonlyArray2<'_, f32> = map.extract()?;
            *edges = arrays::to_view(&map)?.to_plane();
            Ok(())
        })
    }
}

impl RefinementStage for Functions {
    fn refine(&mut self, pair: Pair<'_>, flow: &mut FlowField) -> Outcome {
        self.attached(|object| {
            let py = object.py();
            let given =
                (image(py, pair.first())?, image(py, pair.second())?, arrays::from_flow(py, flow.clone())?);
            *flow = arrays::to_flow(&object.call_method1("refine", given)?.extract()?)?;
            Ok(())
        })
    }
}
