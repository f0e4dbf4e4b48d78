//! `bench-scale`: how time, memory and reach change with threads, pixels, matches and frames.

mod clip;
mod heap;

use std::num::NonZeroUsize;
use std::time::Instant;
use std::{panic, thread};

use anyhow::{Result, ensure};
use pgmflow::{Estimator, FlowField, Frame, Match, Preset, Simd, metrics};
use pgmflow_benchmark::Dataset;
use pgmflow_scenes::Scene;

use crate::data::{Collection, describe};
use crate::output::{Table, print, progress};
use crate::settings::pool;

const ONE: Option<NonZeroUsize> = NonZeroUsize::new(1);
const PAIRS_A_SUBSET: usize = 2;
const RANDOM_SCENES: u64 = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The preset to measure
    #[arg(long, default_value_t)]
    preset: Preset,
    /// The threads to set against one
    #[arg(long, default_value = "2")]
    threads: NonZeroUsize,
    /// Runs of each timing; the quickest counts
    #[arg(long, value_name = "N", default_value = "3")]
    repeat: NonZeroUsize,
    /// The width of the large frames, which are 16 to 9
    #[arg(long, default_value_t = 3840, value_parser = clap::value_parser!(u16).range(256..=7680))]
    width: u16,
    /// The frames of the shorter of two clips, which are a twelfth as wide
    #[arg(long, value_name = "N", default_value_t = 130, value_parser = clap::value_parser!(u16).range(2..))]
    frames: u16,
    #[command(flatten)]
    data: Collection,
}

/// What was measured, the result and the figures behind it.
type Row = [String; 3];

fn frames(scene: &Scene) -> Result<[Frame; 2]> {
    Ok([Frame::new(scene.frame(0))?, Frame::new(scene.frame(1))?])
}

fn size_name((width, height): (usize, usize)) -> String {
    format!("{width} x {height}")
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let count = self.data.count.map_or(PAIRS_A_SUBSET, NonZeroUsize::get);
        let sets: Vec<Dataset> = self.data.open()?.into_iter().map(|data| data.thin(count)).collect();
        let large = frames(&self.demo(1.0))?;
        let steps: [&dyn Fn() -> Result<Row>; 7] = [
            &|| self.more_threads(&sets),
            &|| self.more_pixels(&large),
            &|| self.peak_memory(&large),
            &|| self.later_allocations(),
            &|| self.lost_motion(),
            &|| self.more_matches(),
            &|| self.more_frames(),
        ];
        let mut table = Table::new(["measure", "result", "from"]);
        for step in progress("measuring", steps.len()).wrap_iter(steps.into_iter()) {
            table.push(step()?);
        }
        print(format_args!(
            "{}, {}; times are on one thread unless stated.\n\n{table}",
            self.preset,
            Simd::detect()
        ))
    }

    /// The large size over `shrink`, with sides that are multiples of 4 when it is 1.
    fn size(&self, shrink: f64) -> (usize, usize) {
        let width = usize::from(self.width);
        let side = |large: usize| ((large / 4 * 4) as f64 / shrink).round() as usize;
        (side(width), side(width * 9 / 16))
    }

    fn demo(&self, shrink: f64) -> Scene {
        let (width, height) = self.size(shrink);
        Scene::demo(width, height)
    }

    /// The quickest of the runs, after one that lets the estimator allocate.
    fn seconds(&self, mut work: impl FnMut() -> Result<(), pgmflow::Error>) -> Result<f64> {
        work()?;
        (0..self.repeat.get()).try_fold(f64::MAX, |quickest, _| {
            let start = Instant::now();
            work()?;
            Ok(quickest.min(start.elapsed().as_secs_f64()))
        })
    }

    fn timed_flow(
        &self,
        threads: Option<NonZeroUsize>,
        [first, second]: &[Frame; 2],
    ) -> Result<(FlowField, f64)> {
        let (mut estimator, mut flow) = (Estimator::new(self.preset), FlowField::default());
        let seconds = pool(threads)?
            .install(|| self.seconds(|| estimator.estimate_into(first.view(), second.view(), &mut flow)))?;
        Ok((flow, seconds))
    }

    /// The time a pair of as many one-thread estimators as `--threads`, all running at once. Cores that share
    /// their units or their host are slower together, and no split of the work can beat this.
    fn side_by_side(&self, frames: &[Frame; 2]) -> Result<f64> {
        let pairs_a_second = thread::scope(|scope| {
            let runs =
                Vec::from_iter((0..self.threads.get()).map(|_| scope.spawn(|| self.timed_flow(ONE, frames))));
            let finished =
                runs.into_iter().map(|run| run.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
            finished.map(|run| Ok(1.0 / run?.1)).sum::<Result<f64>>()
        })?;
        Ok(1.0 / pairs_a_second)
    }

    fn more_threads(&self, sets: &[Dataset]) -> Result<Row> {
        let (mut alone, mut together, mut apart, mut count) = (0.0, 0.0, 0.0, 0.0);
        for pair in sets.iter().flat_map(Dataset::pairs) {
            let frames = pair.frames()?;
            let (one, more) = (self.timed_flow(ONE, &frames)?, self.timed_flow(Some(self.threads), &frames)?);
            let bits = |flow: &FlowField| {
                Vec::from_iter(flow.as_slice().iter().map(|vector| vector.map(f32::to_bits)))
            };
            ensure!(
                bits(&one.0) == bits(&more.0),
                "{pair}: {} threads give other bytes than one",
                self.threads
            );
            (alone, together, count) = (alone + one.1, together + more.1, count + 1.0);
            apart += self.side_by_side(&frames)?;
        }
        Ok([
            format!("{} threads against one", self.threads),
            format!(
                "{:.2} times as fast (separate estimators {:.2}), same bytes",
                alone / together,
                alone / apart
            ),
            format!(
                "{:.1} and {:.1} ms a pair; {}",
                1e3 * together / count,
                1e3 * alone / count,
                describe(sets)
            ),
        ])
    }

    fn more_pixels(&self, large: &[Frame; 2]) -> Result<Row> {
        let small = frames(&self.demo(10_f64.sqrt()))?;
        let (slow, quick) = (self.timed_flow(ONE, large)?.1, self.timed_flow(ONE, &small)?.1);
        let (large, small) = (size_name(large[0].size()), size_name(small[0].size()));
        Ok([
            "ten times the pixels".into(),
            format!("{:.1} times as long", slow / quick),
            format!("{:.0} ms at {large}, {:.1} ms at {small}", 1e3 * slow, 1e3 * quick),
        ])
    }

    fn peak_memory(&self, [first, second]: &[Frame; 2]) -> Result<Row> {
        let estimate = || heap::watch(|| Estimator::new(self.preset).estimate(first.view(), second.view()));
        let (flow, usage) = pool(Some(self.threads))?.install(estimate);
        Ok([
            format!("peak memory at {}", size_name(first.size())),
            format!("{:.1} bytes a pixel", usage.peak as f64 / flow?.as_slice().len() as f64),
            format!("{:.0} MB of heap, with the flow and without the two frames", usage.peak as f64 / 1e6),
        ])
    }

    fn later_allocations(&self) -> Result<Row> {
        let (width, height) = self.size(2.0);
        let pairs = (0..=RANDOM_SCENES).map(|seed| frames(&Scene::random(width, height, seed)));
        let pairs: Vec<[Frame; 2]> = pairs.collect::<Result<_>>()?;
        let (mut estimator, mut flow) = (Estimator::new(self.preset), FlowField::default());
        let mut estimate =
            |[first, second]: &[Frame; 2]| estimator.estimate_into(first.view(), second.view(), &mut flow);
        let (result, usage) = pool(Some(self.threads))?.install(|| {
            let first = estimate(&pairs[0]);
            heap::watch(|| first.and_then(|()| pairs[1..].iter().try_for_each(estimate)))
        });
        result?;
        Ok([
            format!("allocations of {} KiB or more after the first pair", heap::LARGE >> 10),
            usage.large_count.to_string(),
            format!(
                "{RANDOM_SCENES} other scenes at {}; the largest was {} bytes",
                size_name((width, height)),
                usage.largest
            ),
        ])
    }

    /// A pixel is found if it is within 3 px at quarter size, which is 12 px at full size.
    fn lost_motion(&self) -> Result<Row> {
        let mut estimator = Estimator::new(self.preset);
        let (mut lost, mut gained, mut pixels, mut errors) = (0, 0, 0, [0.0; 2]);
        for seed in (0..RANDOM_SCENES).map(Some).chain([None]) {
            let [large, small] = [1.0, 4.0].map(|shrink| {
                let (width, height) = self.size(shrink);
                let scene = seed.map_or_else(|| self.demo(shrink), |seed| Scene::random(width, height, seed));
                let [first, second] = frames(&scene)?;
                anyhow::Ok(metrics::error_map(
                    &estimator.estimate(first.view(), second.view())?,
                    &scene.flow(0),
                )?)
            });
            let (large, small) = (large?, small?);
            for (x, y) in (0..small.height()).flat_map(|y| (0..small.width()).map(move |x| (x, y))) {
                let (large, small) = (large.row(4 * y + 2)[4 * x + 2] / 4.0, small.row(y)[x]);
                lost += u32::from(small <= 3.0 && large > 3.0);
                gained += u32::from(small > 3.0 && large <= 3.0);
                pixels += 1;
                errors = [errors[0] + f64::from(large), errors[1] + f64::from(small)];
            }
        }
        let [lost, gained] = [lost, gained].map(|count| 100.0 * f64::from(count) / f64::from(pixels));
        let [large, small] = errors.map(|sum| sum / f64::from(pixels));
        Ok([
            format!("{} against {}", size_name(self.size(1.0)), size_name(self.size(4.0))),
            format!("loses {lost:.2} % of the pixels, gains {gained:.2} %"),
            format!(
                "{} scenes; AEE {large:.3} and {small:.3} in pixels of the small frame",
                RANDOM_SCENES + 1
            ),
        ])
    }

    fn more_matches(&self) -> Result<Row> {
        let scene = self.demo(2.0);
        let ([first, second], truth, hidden) = (frames(&scene)?, scene.flow(0), scene.occlusion(0));
        let time = |spacing: f32| {
            let grid = |side: usize| {
                (0..(side as f32 / spacing) as usize).map(move |step| (step as f32 * spacing) as usize)
            };
            let points = grid(truth.height()).flat_map(|y| grid(truth.width()).map(move |x| (x, y)));
            let matches = Vec::from_iter(points.filter(|&(x, y)| hidden.row(y)[x] == 0).map(|(x, y)| {
                let ([u, v], [x, y]) = (truth.at(x, y), [x as f32, y as f32]);
                Match::new([x, y], [x + u, y + v])
            }));
            let mut estimator = Estimator::new(self.preset);
            let interpolate =
                || self.seconds(|| estimator.interpolate(first.view(), second.view(), &matches).map(drop));
            anyhow::Ok((matches.len(), 1e3 * pool(ONE)?.install(interpolate)?))
        };
        let (many, few) = (time(2.5)?, time(2.5 * 10_f32.sqrt())?);
        Ok([
            "ten times the matches into `interpolate`".into(),
            format!("{:.2} times as long", many.1 / few.1),
            format!(
                "{:.0} ms for {}, {:.0} ms for {}, at {}",
                many.1,
                many.0,
                few.1,
                few.0,
                size_name(truth.size())
            ),
        ])
    }

    fn more_frames(&self) -> Result<Row> {
        let (scene, count) = (self.demo(12.0), usize::from(self.frames));
        let run = |frames| pool(ONE)?.install(|| clip::measure(&scene, frames, self.preset));
        let (short, long) = (run(count)?, run(10 * count)?);
        let [few, many] =
            [&short, &long].map(|cost| format!("{:.1} s and {:.1} MB", cost.seconds, cost.peak as f64 / 1e6));
        Ok([
            "ten times the frames into `video`".into(),
            format!(
                "{:.1} times as long, {:.2} times the memory",
                long.seconds / short.seconds,
                long.peak as f64 / short.peak as f64
            ),
            format!("{many} for {}, {few} for {count}, at {}", 10 * count, size_name(scene.size())),
        ])
    }
}
