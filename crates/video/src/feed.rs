//! Turns a clip into the pairs that are still to be estimated.

use std::{
    mem,
    sync::{Arc, mpsc::SyncSender},
};

use pgmflow::{Config, Frame, FrameView, LayoutError, Plane, io::support::Masking};

use crate::{Error, clip::Clip, plan::Plan, resample, task::Task};

/// Each pair of a batch takes an estimator's memory, so together they have no more pixels than this.
const BATCH_PIXELS: usize = 2 * 1920 * 1080;

/// A frame at the working size.
#[derive(Clone)]
pub struct Loaded {
    frame: Arc<Frame>,
    mask: Option<Arc<Plane<u8>>>,
    pub full_size: (usize, usize),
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

    pub fn view(&self) -> Result<FrameView<'_>, LayoutError> {
        self.mask.as_ref().map_or(Ok(self.frame.view()), |mask| self.frame.view().with_mask(mask.view()))
    }
}

pub enum Pair {
    /// With the index of its first frame.
    Ready(usize, [Loaded; 2]),
    Finished,
    /// With the problems that were not reported for the pair before.
    Failed(Vec<Error>),
}

/// Sends the pairs in batches that `threads` estimate at once. Returns what went wrong with the clip as a whole.
pub fn read(
    task: &Task,
    clip: &Clip,
    plan: &Plan,
    masking: &Masking,
    config: &Config,
    threads: usize,
    batches: &SyncSender<Vec<Pair>>,
) -> Vec<Error> {
    let mut reader = clip.reader(plan.pairs().next().map_or(0, |[first, _]| first));
    // The frame that was read last, or `None` in its place if it is bad.
    let mut latest: Option<(usize, Option<Loaded>)> = None;
    let mut batch = Vec::new();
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
        batch.push(pair);
        if is_full(&batch, threads) && batches.send(mem::take(&mut batch)).is_err() {
            break;
        }
    }
    let _ = batches.send(batch);
    reader.finish()
}

/// A pair that needs no estimate ends its batch, so that progress is reported while finished pairs are skipped.
fn is_full(batch: &[Pair], threads: usize) -> bool {
    let Some(Pair::Ready(_, [first, _])) = batch.last() else { return true };
    let (width, height) = first.frame.size();
    batch.len() >= threads.min(BATCH_PIXELS / (width * height))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_has_a_pair_for_each_thread_unless_the_frames_are_large() {
        let length = |width: usize, height: usize, threads| {
            let frame = Frame::new(Plane::from_fn(width, height, |_, _| 0_u8)).unwrap();
            let (frame, mut batch) = (Loaded::new(frame, None, None, &Config::default()), Vec::new());
            while batch.is_empty() || !is_full(&batch, threads) {
                batch.push(Pair::Ready(0, [frame.clone(), frame.clone()]));
            }
            batch.len()
        };
        assert_eq!([1, 2, 16].map(|threads| length(640, 360, threads)), [1, 2, 16]);
        assert_eq!([length(1920, 1080, 16), length(4096, 2160, 16)], [2, 1]);
    }
}
