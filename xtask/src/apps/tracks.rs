//! `bench-tracks`: our tracks and those of OpenCV's pyramidal Lucas-Kanade, on rendered scenes.

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use pgmflow::{Frame, Plane};
use pgmflow_benchmark::Benchmark;
use pgmflow_scenes::Scene;
use pgmflow_track::{Tracker, corners};

use super::python::Python;
use crate::output::{Table, print, progress};
use crate::settings::{Settings, pool};

const SIZE: (usize, usize) = (480, 320);

#[derive(clap::Args)]
pub struct Args {
    /// The demo scene, then random ones
    #[arg(long, value_name = "N", default_value = "6")]
    scenes: NonZeroUsize,
    /// Frames of each scene
    #[arg(long, value_name = "N", default_value = "50", value_parser = clap::value_parser!(u16).range(2..))]
    frames: u16,
    #[command(flatten)]
    python: Python,
    #[command(flatten)]
    settings: Settings,
}

/// One tracker's points in all frames but the first.
#[derive(Clone, Default)]
struct Tally {
    /// Wherever the point can truly be seen, whatever the tracker says.
    errors: Vec<f32>,
    /// The same, until the point is first hidden.
    unbroken: Vec<f32>,
    right_flags: usize,
    flags: usize,
}

impl Tally {
    /// `tracks` holds `x y visible` for each frame and point.
    fn add(&mut self, scene: &Scene, points: &[[f32; 2]], tracks: &[[f32; 3]]) {
        let mut was_hidden = vec![false; points.len()];
        for (t, frame) in tracks.chunks_exact(points.len()).enumerate().skip(1) {
            for ((&start, &[x, y, flag]), was_hidden) in points.iter().zip(frame).zip(&mut was_hidden) {
                let ([true_x, true_y], seen) = scene.follow(start, t);
                let error = (x - true_x).hypot(y - true_y);
                *was_hidden |= !seen;
                self.errors.extend(seen.then_some(error));
                self.unbroken.extend((!*was_hidden).then_some(error));
                self.right_flags += usize::from(seen == (flag == 1.0));
                self.flags += 1;
            }
        }
    }

    fn row(mut self, scene: &str, tracker: &str) -> [String; 6] {
        let percent = |part: usize, whole: usize| format!("{:.1}", 100.0 * part as f64 / whole as f64);
        let median = |errors: &mut [f32]| {
            errors.sort_by(f32::total_cmp);
            format!("{:.3}", errors.get(errors.len() / 2).unwrap_or(&f32::NAN))
        };
        let close = percent(self.errors.iter().filter(|&&error| error < 1.0).count(), self.errors.len());
        let flags = percent(self.right_flags, self.flags);
        [scene.into(), tracker.into(), median(&mut self.errors), median(&mut self.unbroken), close, flags]
    }
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let (mut estimator, pool) =
            (self.settings.estimator(Benchmark::Sintel)?, pool(self.settings.threads)?);
        let mut table = Table::new([
            "scene",
            "tracker",
            "median error",
            "until first hidden",
            "% within 1 px",
            "% flags right",
        ]);
        let (mut totals, mut names) =
            ([Tally::default(), Tally::default()], [self.settings.label(), String::new()]);
        let bar = progress("tracking", self.scenes.get() * usize::from(self.frames));
        for seed in 0..self.scenes.get() as u64 {
            let (name, scene) = match seed {
                0 => ("demo".to_owned(), Scene::demo(SIZE.0, SIZE.1)),
                _ => (format!("random {seed}"), Scene::random(SIZE.0, SIZE.1, seed)),
            };
            let frames: Vec<_> = (0..self.frames).map(|t| scene.frame(t.into())).collect();
            // Corners are what Lucas-Kanade is made for.
            let points = corners(Frame::new(frames[0].clone())?.view(), 400);
            let (peer, theirs) =
                self.python.run("lucas-kanade", &Vec::from_iter(frames.iter().map(grey)), &points)?;
            names[1] = format!("Lucas-Kanade, {peer}");

            let (mut tracker, mut ours) = (Tracker::new(&points), Vec::new());
            for frame in frames {
                let frame = Frame::new(frame)?;
                pool.install(|| tracker.push(&mut estimator, frame).map(drop))?;
                ours.extend(
                    tracker.points().iter().map(|point| {
                        [point.position()[0], point.position()[1], f32::from(point.is_visible())]
                    }),
                );
                bar.inc(1);
            }
            ensure!(theirs.len() == ours.len(), "{peer} gave {} rows, not {}", theirs.len(), ours.len());
            for ((tracks, total), tracker) in [ours, theirs].iter().zip(&mut totals).zip(&names) {
                let mut own = Tally::default();
                own.add(&scene, &points, tracks);
                total.add(&scene, &points, tracks);
                table.push(own.row(&name, tracker));
            }
        }
        drop(bar);
        totals.into_iter().zip(&names).for_each(|(total, tracker)| table.push(total.row("all", tracker)));
        print(table)
    }
}

fn grey(frame: &Plane<u8>) -> Plane<u8> {
    Plane::from_fn(frame.width(), frame.height(), |x, y| {
        let weighted = frame.view().pixel(x, y).iter().zip([0.299, 0.587, 0.114]);
        (weighted.map(|(&value, weight)| weight * f32::from(value)).sum::<f32>() + 0.5) as u8
    })
}
