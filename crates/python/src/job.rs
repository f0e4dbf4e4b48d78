//! Flow for a whole clip.

use std::{ops::ControlFlow, path::PathBuf, sync::mpsc};

use pgmflow::io::StackChoice;
use pgmflow_video::{Progress, Shard};
use pyo3::prelude::*;

use crate::{error::Result, estimator::Estimator, pool::Pool};

/// `pgmflow.Job`.
#[derive(FromPyObject)]
struct Options {
    clip: PathBuf,
    output: PathBuf,
    format: String,
    start: usize,
    stop: Option<usize>,
    step: usize,
    pairs: bool,
    mask: Option<PathBuf>,
    alpha: bool,
    channel: Option<usize>,
    slice: Option<usize>,
    max_side: Option<usize>,
    shard: Option<(usize, usize)>,
    backward: bool,
    occlusion: bool,
    confidence: bool,
    color: Option<PathBuf>,
    scale: Option<f32>,
    overwrite: bool,
}

/// The arguments of `pgmflow.Summary`.
#[derive(IntoPyObject)]
struct Summary {
    written: usize,
    skipped: usize,
    failed: usize,
    problems: Vec<String>,
    ignored: Vec<PathBuf>,
    warnings: Vec<String>,
    cuts: Vec<String>,
    clamped: usize,
    scale: Option<f32>,
}

#[pyclass(frozen, module = "pgmflow._native")]
pub struct Job(pgmflow_video::Job);

#[pymethods]
impl Job {
    #[new]
    fn new(options: Options) -> Result<Self> {
        let mut job = pgmflow_video::Job::new(options.clip, options.output)
            .with_format(options.format.parse()?)
            .with_frames(options.start..options.stop.unwrap_or(usize::MAX))
            .with_step(options.step)
            .with_pairs(options.pairs)
            .with_alpha(options.alpha)
            .with_stack_choice(StackChoice::default().with_channel(options.channel).with_slice(options.slice))
            .with_backward(options.backward)
            .with_occlusion(options.occlusion)
            .with_confidence(options.confidence)
            .with_overwrite(options.overwrite);
        if let Some(path) = options.mask {
            job = job.with_mask(path);
        }
        if let Some(pixels) = options.max_side {
            job = job.with_max_side(pixels);
        }
        if let Some((number, count)) = options.shard {
            job = job.with_shard(Shard::new(number, count)?);
        }
        if let Some(path) = options.color {
            job = job.with_color(path, options.scale);
        }
        Ok(Self(job))
    }

    /// The job runs in the pool while the calling thread reports, since only that one sees Ctrl-C.
    fn run(&self, py: Python<'_>, estimator: &Estimator, progress: Option<Py<PyAny>>) -> Result<Summary> {
        // Not the shared pool, where a job would hold a thread for minutes.
        let pool = Pool::new(py, Some(estimator.threads.unwrap_or(0)))?;
        let (mut estimator, mut outcome) = (estimator.fresh(), Err(pgmflow_video::Error::Stopped));
        let report = |state: Progress| {
            Python::attach(|py| {
                py.check_signals()?;
                let callback = progress.as_ref().filter(|_| !state.drawing);
                callback.map_or(Ok(()), |callback| callback.call1(py, (state.done, state.total)).map(drop))
            })
        };
        py.detach(|| {
            pool.threads().in_place_scope(|scope| {
                let (sender, states) = mpsc::sync_channel(0);
                let (estimator, outcome) = (&mut estimator, &mut outcome);
                scope.spawn(move |_| {
                    *outcome = self.0.run_with_progress(estimator, |state| {
                        sender.send(state).map_or(ControlFlow::Break(()), ControlFlow::Continue)
                    });
                });
                // An exception drops the receiver, which stops the job.
                states.into_iter().try_for_each(report)
            })
        })?;
        let summary = outcome?;
        Ok(Summary {
            written: summary.written,
            skipped: summary.skipped,
            failed: summary.failed,
            problems: summary.problems.iter().map(ToString::to_string).collect(),
            ignored: summary.ignored,
            warnings: summary.warnings,
            cuts: summary.cuts,
            clamped: summary.clamped,
            scale: summary.scale,
        })
    }
}
