//! The estimator, for any number of Python threads at once.

use std::{
    path::PathBuf,
    sync::{Mutex, MutexGuard, PoisonError},
};

use numpy::PyReadonlyArray2;
use pgmflow::{
    Config, FrameView, Timings,
    stages::{FixedEdges, NoRefinement},
};
use pyo3::prelude::*;

use crate::{
    arrays::{self, FlowOut, FrameIn, MapOut, RowsIn, RowsOut},
    error::Result,
    functions::Functions,
    pool::Pool,
};

type Frames<'py> = (FrameIn<'py>, FrameIn<'py>);

/// The fields of `pgmflow.Analysis`.
type Analysis<'py> = (FlowOut<'py>, FlowOut<'py>, MapOut<'py, bool>, MapOut<'py, f32>, bool);

#[pyclass(frozen, module = "pgmflow._native")]
pub struct Estimator {
    config: Config,
    functions: Functions,
    #[pyo3(get)]
    pub threads: Option<usize>,
    /// Locked only under the GIL and never during a call, so neither threads nor a fork can block on it.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// A call takes one of these, or makes one if other threads have taken them all.
    idle: Vec<(pgmflow::Estimator, Pool)>,
    timings: Timings,
    is_unrelated: bool,
}

#[pymethods]
impl Estimator {
    #[new]
    fn new(
        preset: &str,
        tuning: Option<&str>,
        file: Option<PathBuf>,
        toml: &str,
        seed: Option<u64>,
        threads: Option<usize>,
        functions: Bound<'_, PyAny>,
    ) -> Result<Self> {
        let mut config = Config::new(preset.parse()?);
        if let Some(tuning) = tuning {
            config = config.with_tuning(tuning.parse()?)?;
        }
        if let Some(path) = file {
            config = config.with_file(path)?;
        }
        config = config.with_toml(toml)?;
        if let Some(seed) = seed {
            config = config.with_seed(seed);
        }
        Ok(Self { config, functions: Functions::new(functions)?, threads, state: Mutex::default() })
    }

    fn to_toml(&self) -> String {
        self.config.to_toml()
    }

    fn to_json(&self) -> Result<String> {
        Ok(serde_json::to_string(&self.config)?)
    }

    fn unrelated(&self, py: Python<'_>) -> bool {
        self.state(py).is_unrelated
    }

    fn timings(&self, py: Python<'_>) -> Vec<(&'static str, f64)> {
        self.state(py).timings.stages().map(|(stage, time)| (stage, time.as_secs_f64())).collect()
    }

    fn estimate<'py>(&self, py: Python<'py>, frames: Frames<'py>) -> Result<FlowOut<'py>> {
        arrays::from_flow(py, self.run(py, &frames, pgmflow::Estimator::estimate)?)
    }

    fn analyze<'py>(&self, py: Python<'py>, frames: Frames<'py>) -> Result<Analysis<'py>> {
        let analyze = |estimator: &mut pgmflow::Estimator, first: FrameView, second: FrameView| {
            Ok((estimator.analyze(first, second)?, estimator.is_unrelated()))
        };
        let (analysis, is_unrelated) = self.run(py, &frames, analyze)?;
        Ok((
            arrays::from_flow(py, analysis.flow().clone())?,
            arrays::from_flow(py, analysis.backward().clone())?,
            arrays::from_mask(py, analysis.occlusion())?,
            arrays::from_map(py, analysis.confidence().to_plane())?,
            is_unrelated,
        ))
    }

    fn find_matches<'py>(&self, py: Python<'py>, frames: Frames<'py>) -> Result<RowsOut<'py>> {
        arrays::from_matches(py, &self.run(py, &frames, pgmflow::Estimator::find_matches)?)
    }

    /// The flow, and how many of the matches were used.
    fn interpolate<'py>(
        &self,
        py: Python<'py>,
        frames: Frames<'py>,
        matches: RowsIn<'py>,
        edges: Option<PyReadonlyArray2<'py, f32>>,
        refine: bool,
    ) -> Result<(FlowOut<'py>, usize)> {
        let matches = arrays::to_matches(&matches)?;
        let interpolate = |estimator: &mut pgmflow::Estimator, first: FrameView, second: FrameView| {
            Ok((estimator.interpolate(first, second, &matches)?, estimator.matches().len()))
        };
        let (flow, used) = if edges.is_none() && refine {
            self.run(py, &frames, interpolate)?
        } else {
            // A replaced stage cannot be put back, so this estimator serves once.
            let mut estimator = self.fresh();
            if let Some(edges) = &edges {
                estimator = estimator.with_edges(FixedEdges::new(arrays::to_view(edges)?.to_plane()));
            }
            if !refine {
                estimator = estimator.with_refinement(NoRefinement);
            }
            self.run_on(py, &mut estimator, &Pool::new(py, self.threads)?, &frames, interpolate)?
        };
        Ok((arrays::from_flow(py, flow)?, used))
    }
}

/// One of the facade's methods that take a pair.
trait Work<T>: FnOnce(&mut pgmflow::Estimator, FrameView, FrameView) -> Outcome<T> + Send {}
impl<T, F: FnOnce(&mut pgmflow::Estimator, FrameView, FrameView) -> Outcome<T> + Send> Work<T> for F {}
type Outcome<T> = std::result::Result<T, pgmflow::Error>;

impl Estimator {
    pub fn fresh(&self) -> pgmflow::Estimator {
        self.functions.install(pgmflow::Estimator::from_config(self.config.clone()))
    }

    fn state(&self, _gil: Python<'_>) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does any `work` with an idle estimator, in its pool and without the GIL.
    pub fn lend<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut pgmflow::Estimator) -> Result<T> + Send,
    ) -> Result<T> {
        self.with_idle(py, |estimator, pool| pool.run(py, || work(estimator)))
    }

    fn run<T: Send>(&self, py: Python<'_>, frames: &Frames<'_>, work: impl Work<T>) -> Result<T> {
        self.with_idle(py, |estimator, pool| self.run_on(py, estimator, pool, frames, work))
    }

    fn with_idle<T>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut pgmflow::Estimator, &Pool) -> Result<T>,
    ) -> Result<T> {
        let idle = self.state(py).idle.pop();
        let (mut estimator, pool) = match idle {
            Some((estimator, pool)) if !pool.is_inherited() => (estimator, pool),
            _ => (self.fresh(), Pool::new(py, self.threads)?),
        };
        let result = work(&mut estimator, &pool);
        self.state(py).idle.push((estimator, pool));
        result
    }

    fn run_on<T: Send>(
        &self,
        py: Python<'_>,
        estimator: &mut pgmflow::Estimator,
        pool: &Pool,
        (first, second): &Frames<'_>,
        work: impl Work<T>,
    ) -> Result<T> {
        let (first, second) = (first.view()?, second.view()?);
        let result = pool.run(py, || work(estimator, first, second))?;
        let mut state = self.state(py);
        state.timings.clone_from(estimator.timings());
        state.is_unrelated = estimator.is_unrelated();
        Ok(result)
    }
}
