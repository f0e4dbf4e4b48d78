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

pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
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

    /// Shares a lap between stages that ran at once, by how long each took.
    pub(crate) fn lap_in_proportion<const N: usize>(&mut self, stages: [(&'static str, Duration); N]) {
        let (lap, sum) = (self.last.elapsed(), stages.iter().map(|&(_, time)| time).sum::<Duration>());
        for (stage, time) in stages {
            self.book(stage, lap.mul_f64(time.div_duration_f64(sum.max(Duration::from_nanos(1)))));
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stage_names::{EDGES, VETTING};

    #[test]
    fn stages_that_ran_at_once_share_the_time_that_passed() {
        let (start, second) = (Instant::now(), Duration::from_secs(1));
        let mut clock = Stopwatch::start();
        std::thread::sleep(Duration::from_millis(2));
        clock.lap_in_proportion([(VETTING, 3000 * second), (EDGES, 1000 * second)]);
        let [(_, vetting), (_, edges)] = clock.timings.stages[..] else { panic!("{:?}", clock.timings) };
        assert!((vetting.div_duration_f64(edges) - 3.0).abs() < 1e-3);
        assert!((Duration::from_millis(1)..=start.elapsed()).contains(&clock.timings.total()));
    }
}
