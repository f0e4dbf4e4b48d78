use std::time::Duration;

// `std`'s own, except in a browser, where that one panics.
use web_time::Instant;

use crate::stage_names::IN_ORDER;

/// How long the last call of an [`Estimator`](crate::Estimator) took.
#[derive(Clone, Debug, Default)]
pub struct Timings {
    stages: Vec<(&'static str, Duration)>,
}

impl Timings {
    /// The whole call.
    pub fn total(&self) -> Duration {
        self.stages.iter().map(|&(_, time)| time).sum()
    }

    /// The name and time of each stage that ran, in order: `intake`, `features`, `matching`, `vetting`,
    /// `edges`, `interpolation`, `refinement`, `repair`, `fusion`, `recovery` and `occlusion`.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, Duration)> + '_ {
        self.stages.iter().copied()
    }
}

/// Books all time since the start on one stage or another.
#[derive(Debug)]
pub(crate) struct Stopwatch {
    pub(crate) timings: Timings,
    last: Instant,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self { timings: Timings::default(), last: Instant::now() }
    }

    pub(crate) fn lap(&mut self, stage: &'static str) {
        self.book(stage, self.last.elapsed());
    }

    /// Books a part of the time since the last lap.
    pub(crate) fn book(&mut self, stage: &'static str, time: Duration) {
        self.last += time;
        match self.timings.stages.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += time,
            None => {
                self.timings.stages.push((stage, time));
                self.timings.stages.sort_by_key(|(name, _)| IN_ORDER.iter().position(|known| known == name));
            }
        }
    }
}
