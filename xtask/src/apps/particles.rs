//! `bench-particles`: our flow and OpenPIV's on rendered particle images.

use anyhow::Result;
use pgmflow::{Estimator, FlowField, FrameView, Plane, Preset};
use pgmflow_scenes::Particles;

use super::python::Python;
use crate::output::{Table, print};

const SIDE: usize = 384;

/// Particles enter and leave here, so no method is scored on it.
const MARGIN: f32 = 24.0;

/// Shifts run through the fractions of a pixel in this many steps.
const FRACTIONS: usize = 8;

#[derive(clap::Args)]
pub struct Args {
    /// Our presets to run
    #[arg(long, value_delimiter = ',', value_name = "NAME", default_value = "balanced,best")]
    presets: Vec<Preset>,
    /// The seed of the particles' places
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    python: Python,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let shift = |step: usize| [step as f32 * (1.0 + 1.0 / FRACTIONS as f32), -0.4];
        let mut cases: Vec<_> =
            (0..FRACTIONS).map(|step| Particles::shift(SIDE, shift(step), self.seed)).collect();
        cases.extend([Particles::shear(SIDE, 8.0, self.seed), Particles::vortex(SIDE, 8.0, self.seed)]);
        let frames: Vec<Plane<u8>> = cases.iter().flat_map(Particles::frames).collect();

        let mut table = Table::new(["RMS error in px", "shift", "shear", "vortex", "pull to whole pixels"]);
        for &preset in &self.presets {
            let (mut estimator, mut errors) = (Estimator::new(preset), Vec::new());
            for (case, [first, second]) in cases.iter().zip(frames.as_chunks().0) {
                let flow = estimator
                    .estimate(FrameView::from_view(first.view())?, FrameView::from_view(second.view())?)?;
                errors.push(dense_errors(case, &flow));
            }
            table.push(row(&format!("`{preset}`"), &errors));
        }
        let (peer, vectors) = self.python.run("openpiv", &frames, &[])?;
        let windows = vectors.chunks_exact((vectors.len() / cases.len()).max(1));
        let errors: Vec<_> =
            cases.iter().zip(windows).map(|(case, windows)| window_errors(case, windows)).collect();
        table.push(row(&peer, &errors));
        print(table)
    }
}

fn is_scored(point: [f32; 2]) -> bool {
    point.iter().all(|at| (MARGIN..SIDE as f32 - MARGIN).contains(at))
}

fn dense_errors(case: &Particles, flow: &FlowField) -> Vec<[f32; 2]> {
    let pixels = (0..SIDE * SIDE).map(|index| [(index % SIDE) as f32, (index / SIDE) as f32]);
    let scored = pixels.zip(flow.as_slice()).filter(|(point, _)| is_scored(*point));
    let error =
        |(point, found): ([f32; 2], &[f32; 2])| [0, 1].map(|axis| found[axis] - case.motion(point)[axis]);
    scored.map(error).collect()
}

/// OpenPIV deforms both frames by half, so its vector belongs to the particle that passes the window's
/// centre at half time.
fn window_errors(case: &Particles, windows: &[[f32; 4]]) -> Vec<[f32; 2]> {
    let error = |&[x, y, u, v]: &[f32; 4]| {
        let truth = (0..20).fold([0.0; 2], |[u, v], _| case.motion([x - 0.5 * u, y - 0.5 * v]));
        [u - truth[0], v - truth[1]]
    };
    windows.iter().filter(|window| is_scored([window[0], window[1]])).map(error).collect()
}

/// The pull is the largest mean error along x of any shift.
fn row(method: &str, errors: &[Vec<[f32; 2]>]) -> Vec<String> {
    let mean = |errors: &[[f32; 2]], of: fn([f32; 2]) -> f32| {
        errors.iter().map(|&error| f64::from(of(error))).sum::<f64>() / errors.len() as f64
    };
    let rms = |errors: &[[f32; 2]]| mean(errors, |[x, y]| x * x + y * y).sqrt();
    let (shifts, others) = errors.split_at(FRACTIONS);
    let pull = shifts.iter().map(|errors| mean(errors, |[x, _]| x).abs()).fold(0.0, f64::max);
    let figures = [rms(&shifts.concat()), rms(&others[0]), rms(&others[1]), pull];
    [method.to_owned()].into_iter().chain(figures.map(|figure| format!("{figure:.3}"))).collect()
}
