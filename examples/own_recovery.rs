//! A wrapper: the usual recovery twice, as the second look starts from what the first has found.
//!
//! `cargo run --release --example own_recovery [FIRST SECOND FLOW]`

mod input;

use pgmflow::builtin::Recovery;
use pgmflow::stages::{Pair, RecoveryStage, StageError};
use pgmflow::{Config, Estimator, FlowField};

struct Twice(Recovery);

impl RecoveryStage for Twice {
    fn recover(&mut self, pair: Pair, flow: &mut FlowField) -> Result<(), StageError> {
        self.0.recover(pair, flow)?;
        self.0.recover(pair, flow)
    }
}

fn main() -> input::Result {
    let own = Estimator::default().with_recovery(Twice(Recovery::new(&Config::default())));
    input::Input::from_args()?.finish(Estimator::default(), own)
}
