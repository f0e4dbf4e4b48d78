//! Threads in a row: one reads, the caller's pool estimates, and others take turns to write. Short queues between
//! them bound the memory.

use std::{
    ffi::OsString,
    mem, panic,
    sync::mpsc::{Receiver, Sender, channel, sync_channel},
    thread::{self, ScopedJoinHandle},
    time::Instant,
};

use pgmflow::{
    Estimator, FlowField,
    io::support::{Masking, OutputFolder},
};

use crate::{
    Error, Progress, Summary,
    clip::Clip,
    crew::{Crew, Estimate},
    error::Result,
    feed::{self, Pair},
    output::{Output, Results},
    plan::Plan,
    task::Task,
};

/// In batches.
const QUEUE_LENGTH: usize = 2;

/// While one waits for the disk, the other prepares its file.
const WRITERS: usize = 2;

/// One writer's part of a batch, with the names of the files.
type Share = Vec<(OsString, Results)>;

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
        let ((batch_sender, batches), (spare_sender, spares)) = (sync_channel(QUEUE_LENGTH), channel());
        let config = estimator.config().clone();
        let mut crew = Crew::new(estimator, spares);
        let at_once = crew.size();
        let reader =
            scope.spawn(move || feed::read(task, clip, plan, masking, &config, at_once, &batch_sender));
        let start_writer = |_| {
            let ((sender, shares), spares) = (sync_channel(QUEUE_LENGTH / WRITERS), spare_sender.clone());
            (sender, scope.spawn(move || write(&task.output, files, &shares, &spares)))
        };
        let (share_senders, writers): (Vec<_>, Vec<_>) = (0..WRITERS).map(start_writer).unzip();

        let mut tally = Tally { clip, summary: Summary::default(), shares: Default::default() };
        for batch in batches {
            let start = Instant::now();
            let mut estimates = crew.estimate(&batch, &task.output).into_iter();
            tally.summary.estimate_time += start.elapsed();
            let reported = batch.into_iter().try_for_each(|pair| {
                tally.add(pair, &mut estimates);
                let Summary { written, skipped, failed, .. } = tally.summary;
                let done = written + skipped + failed;
                report(Progress { done, skipped, total: plan.expected_pairs().max(done), drawing: false })
            });
            let mut shares = mem::take(&mut tally.shares).into_iter().zip(&share_senders);
            let are_taken = shares.all(|(share, sender)| share.is_empty() || sender.send(share).is_ok());
            reported?;
            if !are_taken {
                // A writer has failed, and says why below.
                break;
            }
        }
        drop(share_senders);
        let mut summary = tally.summary;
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

/// What has become of the pairs so far.
struct Tally<'a> {
    clip: &'a Clip,
    summary: Summary,
    /// Those that no writer has been given yet.
    shares: [Share; WRITERS],
}

impl Tally<'_> {
    fn add(&mut self, pair: Pair, estimates: &mut impl Iterator<Item = Estimate>) {
        let Self { clip, summary, shares } = self;
        match pair {
            Pair::Finished => summary.skipped += 1,
            Pair::Failed(problems) => {
                summary.failed += 1;
                summary.problems.extend(problems);
            }
            Pair::Ready(index, _) => {
                let Estimate { results, is_cut } = estimates.next().expect("a batch fits its crew");
                if is_cut {
                    summary.cuts.push(clip.name(index).to_string_lossy().into_owned());
                    summary.warnings.push(format!(
                        "a scene cut follows {}; that pair's flow is meaningless",
                        clip.describe(index)
                    ));
                }
                match results {
                    Ok(results) => {
                        shares[summary.written % WRITERS].push((clip.name(index), results));
                        summary.written += 1;
                    }
                    Err(cause) => {
                        summary.failed += 1;
                        summary.problems.push(Error::Estimate { first: clip.describe(index), cause });
                    }
                }
            }
        }
    }
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
}

fn write(
    output: &Output,
    files: &OutputFolder,
    queue: &Receiver<Share>,
    spares: &Sender<FlowField>,
) -> Result<usize> {
    queue.iter().flatten().try_fold(0, |clamped, (name, results)| {
        let more = output.write(files, &name, &results)?;
        let _ = spares.send(results.flow);
        Ok(clamped + more)
    })
}
