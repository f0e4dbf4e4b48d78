//! Makes the matches dense in the plainest way: each pixel moves as its nearest match, whatever the edges.
//!
//! `cargo run --release --example own_interpolation [FIRST SECOND FLOW]`

mod input;

use std::collections::VecDeque;

use pgmflow::stages::{InterpolationStage, Pair, StageError};
use pgmflow::{Estimator, FlowField, Match, View};

struct Nearest;

impl InterpolationStage for Nearest {
    fn interpolate(
        &mut self,
        _: Pair,
        _: View<f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        let (width, height) = flow.size();
        flow.as_mut_slice().fill(FlowField::UNKNOWN);
        // A flood from all matches at once.
        let start = |found: &Match| (found.first().map(|at| at as usize), found.flow());
        let mut front: VecDeque<_> = matches.iter().map(start).collect();
        while let Some(([x, y], vector)) = front.pop_front() {
            if x < width && y < height && !FlowField::is_known(flow.at(x, y)) {
                flow.row_mut(y)[x] = vector;
                let around = [[x.wrapping_sub(1), y], [x + 1, y], [x, y.wrapping_sub(1)], [x, y + 1]];
                front.extend(around.map(|pixel| (pixel, vector)));
            }
        }
        Ok(())
    }
}

fn main() -> input::Result {
    let own = Estimator::default().with_interpolation(Nearest);
    input::Input::from_args()?.finish(Estimator::default(), own)
}
