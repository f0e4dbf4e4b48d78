//! Estimators that work on several pairs at once, so that the serial parts of one leave no thread idle.

use std::{iter, sync::mpsc::Receiver};

use pgmflow::{Estimator, FlowField, io};
use rayon::prelude::*;

use crate::{
    feed::{Loaded, Pair},
    output::{Output, Results},
    resample,
};

pub struct Estimate {
    pub results: Result<Results, pgmflow::Error>,
    pub is_cut: bool,
}

pub struct Crew<'a> {
    callers: &'a mut Estimator,
    twins: Vec<Estimator>,
    /// Written flows come back to be filled again: fresh memory costs the estimate a fault for each page.
    spares: Receiver<FlowField>,
}

impl<'a> Crew<'a> {
    pub fn new(callers: &'a mut Estimator, spares: Receiver<FlowField>) -> Self {
        let twins = iter::from_fn(|| callers.twin()).take(rayon::current_num_threads() - 1).collect();
        Self { callers, twins, spares }
    }

    /// The most pairs of a batch.
    pub fn size(&self) -> usize {
        1 + self.twins.len()
    }

    /// One estimate for each pair that is ready, in their order.
    pub fn estimate(&mut self, batch: &[Pair], wanted: &Output) -> Vec<Estimate> {
        let ready = batch.iter().filter_map(|pair| match pair {
            Pair::Ready(_, frames) => Some((frames, self.spares.try_recv().unwrap_or_default())),
            Pair::Finished | Pair::Failed(_) => None,
        });
        // The caller's takes the last pair, of which its timings and matches are expected to tell.
        let estimators = iter::once(&mut *self.callers).chain(&mut self.twins);
        let mut jobs: Vec<_> = ready.rev().zip(estimators).collect();
        jobs.reverse();
        let work = |((frames, spare), estimator): (_, &mut Estimator)| Estimate {
            results: estimate(estimator, frames, wanted, spare),
            is_cut: estimator.is_unrelated(),
        };
        jobs.into_par_iter().with_max_len(1).map(work).collect()
    }
}

fn estimate(
    estimator: &mut Estimator,
    [first, second]: &[Loaded; 2],
    wanted: &Output,
    mut flow: FlowField,
) -> Result<Results, pgmflow::Error> {
    let size = first.full_size;
    let (first, second) = (first.view()?, second.view()?);
    if !(wanted.backward || wanted.occlusion || wanted.confidence) {
        estimator.estimate_into(first, second, &mut flow)?;
        let flow = if flow.size() == size { flow } else { resample::fit_flow(&flow, size) };
        return Ok(Results { flow, ..Results::default() });
    }
    let analysis = estimator.analyze(first, second)?;
    let confidence = || resample::fit_picture(io::grey_picture(analysis.confidence()).view(), size);
    Ok(Results {
        flow: resample::fit_flow(analysis.flow(), size),
        backward: wanted.backward.then(|| resample::fit_flow(analysis.backward(), size)),
        occlusion: wanted.occlusion.then(|| resample::fit_picture(analysis.occlusion(), size)),
        confidence: wanted.confidence.then(confidence),
    })
}
