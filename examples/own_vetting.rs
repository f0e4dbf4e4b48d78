//! Vetting of your own: where you know that nothing moves further than a limit.
//!
//! `cargo run --release --example own_vetting [FIRST SECOND FLOW]`

mod input;

use pgmflow::stages::{Pair, StageError, VettingStage};
use pgmflow::{Estimator, Match};

/// In pixels.
struct SpeedLimit(f32);

impl VettingStage for SpeedLimit {
    fn vet(&mut self, _: Pair, matches: &mut Vec<Match>) -> Result<(), StageError> {
        matches.retain(|found| found.flow()[0].hypot(found.flow()[1]) <= self.0);
        Ok(())
    }
}

fn main() -> input::Result {
    input::Input::from_args()?
        .finish(Estimator::default(), Estimator::default().with_vetting(SpeedLimit(120.0)))
}
