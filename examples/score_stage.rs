//! Scores a stage of your own against the default: a median filter in place of the refinement.
//!
//! `cargo run --release --example score_stage [sintel|kitti2012|kitti2015|middlebury FOLDER]`

use std::{env, error::Error};

use pgmflow::stages::{Pair, RefinementStage, StageError};
use pgmflow::{Estimator, FlowField};
use pgmflow_benchmark::{Dataset, Scoring};

/// The median of each 3 x 3 window, in `u` and in `v`.
struct Median;

impl RefinementStage for Median {
    fn refine(&mut self, _: Pair, flow: &mut FlowField) -> Result<(), StageError> {
        let (width, height) = flow.size();
        let near = |at: usize, offset: usize, size: usize| (at + offset).saturating_sub(1).min(size - 1);
        *flow = FlowField::from_fn(width, height, |x, y| {
            [0, 1].map(|axis| {
                let mut window: [f32; 9] =
                    std::array::from_fn(|n| flow.at(near(x, n % 3, width), near(y, n / 3, height))[axis]);
                *window.select_nth_unstable_by(4, f32::total_cmp).1
            })
        });
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let data = match env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [] => Dataset::scenes(480, 270, 4)?,
        [benchmark, folder] => Dataset::open(benchmark.parse()?, folder)?,
        _ => return Err("expected BENCHMARK FOLDER, or no arguments".into()),
    };
    let default = Scoring::new(&data).with_label("default").run(&mut Estimator::default())?;
    let median =
        Scoring::new(&data).with_label("median").run(&mut Estimator::default().with_refinement(Median))?;
    println!("{default}\n\n{median}");
    Ok(())
}
