//! A wrapper: the usual repair, and then a round of choices among the nearest vectors.
//!
//! `cargo run --release --example own_repair [FIRST SECOND FLOW]`

mod input;

use pgmflow::builtin::Repair;
use pgmflow::stages::{Pair, RepairStage, StageError};
use pgmflow::{Config, Estimator, FlowField, Match};

struct InTurn(Vec<Repair>);

impl RepairStage for InTurn {
    fn repair(&mut self, pair: Pair, matches: &[Match], flow: &mut FlowField) -> Result<(), StageError> {
        self.0.iter_mut().try_for_each(|stage| stage.repair(pair, matches, flow))
    }

    fn repair_early(
        &mut self,
        pair: Pair,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        self.0.iter_mut().try_for_each(|stage| stage.repair_early(pair, matches, flow))
    }

    fn sharpen(&mut self, pair: Pair, flow: &mut FlowField) -> Result<(), StageError> {
        self.0.iter_mut().try_for_each(|stage| stage.sharpen(pair, flow))
    }
}

fn main() -> input::Result {
    let nearest = Config::default().with_toml("repair = { mends = 0, reaches = [1] }")?;
    let stage = InTurn(vec![Repair::new(&Config::default()), Repair::new(&nearest)]);
    input::Input::from_args()?.finish(Estimator::default(), Estimator::default().with_repair(stage))
}
