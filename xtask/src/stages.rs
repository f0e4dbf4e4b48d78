//! `bench-stages`: where a preset's time goes, and how much of it threads cannot share.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;
use std::{panic, thread};

use anyhow::Result;
use pgmflow::{Estimator, FlowField, Frame};
use pgmflow_benchmark::Dataset;

use crate::data::{Collection, describe};
use crate::output::{Table, print, progress};
use crate::settings::{Settings, pool};

const PAIRS_A_SUBSET: usize = 2;
const ONE: Option<NonZeroUsize> = NonZeroUsize::new(1);
const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();

#[derive(clap::Args)]
pub struct Args {
    /// Runs of each timing; each stage's quickest counts
    #[arg(long, value_name = "N", default_value = "7")]
    repeat: NonZeroUsize,
    #[command(flatten)]
    data: Collection,
    #[command(flatten)]
    settings: Settings,
}

/// Seconds by stage, in the order of the stages.
#[derive(Default)]
struct Times(Vec<(&'static str, f64)>);

impl Times {
    fn merge(&mut self, other: Self, combine: fn(f64, f64) -> f64) {
        for (stage, seconds) in other.0 {
            match self.0.iter_mut().find(|(known, _)| *known == stage) {
                Some((_, ours)) => *ours = combine(*ours, seconds),
                None => self.0.push((stage, seconds)),
            }
        }
    }
}

/// An estimator with its threads.
struct Runner {
    estimator: Estimator,
    pool: rayon::ThreadPool,
    flow: FlowField,
}

impl Runner {
    fn run(&mut self, [first, second]: &[Frame; 2]) -> Result<Times> {
        let Self { estimator, pool, flow } = self;
        pool.install(|| estimator.estimate_into(first.view(), second.view(), flow))?;
        Ok(Times(estimator.timings().stages().map(|(stage, time)| (stage, time.as_secs_f64())).collect()))
    }
}

/// The share of the work that Amdahl's law calls serial, after Karp and Flatt. It includes waiting and uneven parts.
fn serial_share(on_one: f64, on_many: f64, threads: usize) -> f64 {
    (threads as f64 * on_many / on_one - 1.0) / (threads - 1) as f64
}

/// Of a buffer as large as a frame's flow.
fn bytes_copied_a_second(pixels: usize) -> f64 {
    let (source, mut target) = (vec![1_u8; 8 * pixels], vec![0; 8 * pixels]);
    let copies = (0..20).map(|_| {
        let start = Instant::now();
        black_box(&mut target).copy_from_slice(black_box(&source));
        start.elapsed().as_secs_f64()
    });
    source.len() as f64 / copies.fold(f64::MAX, f64::min)
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let count = self.data.count.map_or(PAIRS_A_SUBSET, NonZeroUsize::get);
        let sets: Vec<Dataset> = self.data.open()?.into_iter().map(|data| data.thin(count)).collect();
        let threads = self.settings.threads.map_or(TWO, |threads| threads.max(TWO));
        let (mut totals, mut pixels, mut pairs) = (<[Times; 3]>::default(), 0, 0);
        for data in &sets {
            for pair in progress(data.benchmark(), data.pairs().len()).wrap_iter(data.pairs().iter()) {
                let frames = pair.frames()?;
                let times = self.measure(data, &frames, threads)?;
                totals.iter_mut().zip(times).for_each(|(total, times)| total.merge(times, |a, b| a + b));
                (pixels, pairs) = (pixels + frames[0].size().0 * frames[0].size().1, pairs + 1);
            }
        }
        for Times(stages) in &mut totals {
            stages.push(("all", stages.iter().map(|(_, seconds)| seconds).sum()));
        }
        let gain = format!("gain of {threads} threads");
        let mut table = Table::new(["stage", "ns a pixel", &gain, "serial share"]);
        let [Times(alone), Times(crowded), Times(shared)] = totals;
        for (((stage, alone), (_, crowded)), (_, shared)) in alone.into_iter().zip(crowded).zip(shared) {
            table.push([
                stage.to_owned(),
                format!("{:.1}", 1e9 * alone / pixels as f64),
                format!("{:.2}", alone / shared),
                format!("{:.1} %", 100.0 * serial_share(crowded, shared, threads.get())),
            ]);
        }
        print(format_args!(
            "{} on {}; {}. One thread copies {:.1} GB a second.\n\n{table}",
            self.settings.label(),
            describe(&sets),
            self.settings.simd,
            bytes_copied_a_second(pixels / pairs) / 1e9
        ))
    }

    /// On one thread; on one while the other cores do the same, which slows a core down; and on all threads.
    fn measure(&self, data: &Dataset, frames: &[Frame; 2], threads: NonZeroUsize) -> Result<[Times; 3]> {
        let runner = |threads| {
            let estimator = self.settings.estimator(data.benchmark())?;
            anyhow::Ok(Runner { estimator, pool: pool(threads)?, flow: FlowField::default() })
        };
        let mut singles = (0..threads.get()).map(|_| runner(ONE)).collect::<Result<Vec<_>>>()?;
        let (mut team, mut quickest) = (runner(Some(threads))?, <[Times; 3]>::default());
        // One more run lets the estimators allocate. The three take turns, so that a slow spell falls on all alike.
        for _ in 0..=self.repeat.get() {
            quickest[0].merge(singles[0].run(frames)?, f64::min);
            let crowd = thread::scope(|scope| {
                let runs =
                    Vec::from_iter(singles.iter_mut().map(|single| scope.spawn(|| single.run(frames))));
                let ended = runs
                    .into_iter()
                    .map(|run| run.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
                ended.collect::<Result<Vec<_>>>()
            })?;
            let mut mean = Times::default();
            crowd.into_iter().for_each(|times| mean.merge(times, |a, b| a + b));
            mean.0.iter_mut().for_each(|(_, seconds)| *seconds /= threads.get() as f64);
            quickest[1].merge(mean, f64::min);
            quickest[2].merge(team.run(frames)?, f64::min);
        }
        Ok(quickest)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_serial_share_is_that_of_amdahls_law() {
        for threads in [2, 16] {
            let on_many = 0.1 + 0.9 / threads as f64;
            assert!((super::serial_share(1.0, on_many, threads) - 0.1).abs() < 1e-12);
        }
    }
}
