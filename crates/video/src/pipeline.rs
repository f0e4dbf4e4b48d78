//! Threads in a row: one reads, the caller's estimates, and others take turns to write. Short queues between them
//! bound the memory.

use std::{
    ffi::OsString,
    panic,
    sync::{
        Arc,
        mpsc::{Receiver, Sender, SyncSender, channel, sync_channel},
    },
    thread::{self, ScopedJoinHandle},
    time::Instant,
};

use pgmflow::{
    Config, Estimator, FlowField, Frame, FrameView, LayoutError, Plane,
    io::{
        self,
        support::{Masking, OutputFolder},
    },
};

use crate::{
    Error, Progress, Summary,
    clip::Clip,
    error::Result,
    output::{Output, Results},
    plan::Plan,
    resample,
    task::Task,
};

const QUEUE_LENGTH: usize = 2;

/// While one waits for the disk, the other prepares its file.
const WRITERS: usize = 2;

/// A frame at the working size.
#[derive(Clone)]
struct Loaded {
    frame: Arc<Frame>,
    mask: Option<Arc<Plane<u8>>>,
    full_size: (usize, usize),
}

impl Loaded {
    fn new(frame: Frame, mask: Option<Plane<u8>>, max_side: Option<usize>, config: &Config) -> Self {
        let full_size = frame.size();
        let frame = match max_side.filter(|&side| side < full_size.0.max(full_size.1)) {
            // The mean of a fill value and its neighbours would pass for a measurement.
            Some(side) => resample::shrink(pgmflow::with_fills_as_nan(frame, config), side),
            None => frame,
        };
        let mask = mask.map(|mask| resample::fit_picture(mask.view(), frame.size()).into());
        Self { frame: frame.into(), mask, full_size }
    }

    fn view(&self) -> std::result::Result<FrameView<'_>, LayoutError> {
        self.mask.as_ref().map_or(Ok(self.frame.view()), |mask| self.frame.view().with_mask(mask.view()))
    }
}

enum Pair {
    /// With the index of its first frame.
    Ready(usize, [Loaded; 2]),
    Finished,
    /// With the problems that were not reported for the pair before.
    Failed(Vec<Error>),
}

pub fn run(
    task: &Task,
    clip: &Clip,
    plan: &Plan,
    masking: &Masking,
    files: &OutputFolder,
    estimator: &mut Estimator,
    report: &mut dyn FnMut(Progress) -> Result<()>,
) -> Result<Summary> {
    thread::scope(|scope| {
        let (pair_sender, pairs) = sync_channel(QUEUE_LENGTH);
        // Written flows come back to be filled again: fresh memory costs the estimate a fault for each page.
        let (spare_sender, spares) = channel();
        let config = estimator.config().clone();
        let reader = scope.spawn(move || read(task, clip, plan, masking, &config, &pair_sender));
        let start_writer = |_| {
            let ((sender, results), spares) = (sync_channel(QUEUE_LENGTH / WRITERS), spare_sender.clone());
            (sender, scope.spawn(move || write(&task.output, files, &results, &spares)))
        };
        let (result_senders, writers): (Vec<_>, Vec<_>) = (0..WRITERS).map(start_writer).unzip();

        let mut summary = Summary::default();
        for (done, pair) in (1..).zip(pairs) {
            match pair {
                Pair::Finished => summary.skipped += 1,
                Pair::Failed(problems) => {
                    summary.failed += 1;
                    summary.problems.extend(problems);
                }
                Pair::Ready(index, frames) => {
                    let start = Instant::now();
                    let results =
                        estimate(estimator, &frames, &task.output, spares.try_recv().unwrap_or_default());
                    summary.estimate_time += start.elapsed();
                    if estimator.is_unrelated() {
                        summary.cuts.push(clip.name(index).to_string_lossy().into_owned());
                        summary.warnings.push(format!(
                            "a scene cut follows {}; that pair's flow is meaningless",
                            clip.describe(index)
                        ));
                    }
                    let result_sender = &result_senders[summary.written % WRITERS];
                    match results.map(|results| result_sender.send((clip.name(index), results)).is_ok()) {
                        Ok(true) => summary.written += 1,
                        // The writer has failed, and says why below.
                        Ok(false) => break,
                        Err(cause) => {
                            summary.failed += 1;
                            summary.problems.push(Error::Estimate { first: clip.describe(index), cause });
                        }
                    }
                }
            }
            let total = plan.expected_pairs().max(done);
            report(Progress { done, skipped: summary.skipped, total, drawing: false })?;
        }
        drop(result_senders);
        summary.clamped = writers.into_iter().map(join).sum::<Result<_>>()?;
        for problem in join(reader) {
            // The system failed and not the clip, so the run is worth repeating.
            if let Error::Io { .. } = problem {
                return Err(problem);
            }
            summary.problems.push(problem);
        }
        Ok(summary)
    })
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
}

/// Returns what went wrong with the clip as a whole.
fn read(
    task: &Task,
    clip: &Clip,
    plan: &Plan,
    masking: &Masking,
    config: &Config,
    pairs: &SyncSender<Pair>,
) -> Vec<Error> {
    let mut reader = clip.reader(plan.pairs().next().map_or(0, |[first, _]| first));
    // The frame that was read last, or `None` in its place if it is bad.
    let mut latest: Option<(usize, Option<Loaded>)> = None;
    for [first, second] in plan.pairs() {
        let mut problems = Vec::new();
        let mut load = |index| {
            if latest.as_ref().is_none_or(|(latest, _)| *latest != index) {
                let loaded = reader.frame(index)?.and_then(|frame| {
                    let mask = masking.of(frame.view(), clip.describe(index))?;
                    Ok(Loaded::new(frame, mask, task.max_side, config))
                });
                let loaded = loaded.map_err(|problem| problems.push(problem)).ok();
                latest = Some((index, loaded));
            }
            latest.clone().map(|(_, loaded)| loaded)
        };
        let pair = if task.output.is_finished(&clip.name(first)) {
            Pair::Finished
        } else {
            match (load(first), load(second)) {
                (None, _) | (_, None) => break,
                (Some(Some(a)), Some(Some(b))) if a.full_size == b.full_size => Pair::Ready(first, [a, b]),
                (Some(Some(a)), Some(Some(b))) => Pair::Failed(vec![Error::SizeMismatch {
                    first: clip.describe(first),
                    second: clip.describe(second),
                    sizes: [a.full_size, b.full_size],
                }]),
                _ => Pair::Failed(problems),
            }
        };
        if pairs.send(pair).is_err() {
            break;
        }
    }
    reader.finish()
}

fn estimate(
    estimator: &mut Estimator,
    [first, second]: &[Loaded; 2],
    wanted: &Output,
    mut flow: FlowField,
) -> std::result::Result<Results, pgmflow::Error> {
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

fn write(
    output: &Output,
    files: &OutputFolder,
    queue: &Receiver<(OsString, Results)>,
    spares: &Sender<FlowField>,
) -> Result<usize> {
    queue.iter().try_fold(0, |clamped, (name, results)| {
        let more = output.write(files, &name, &results)?;
        let _ = spares.send(results.flow);
        Ok(clamped + more)
    })
}
