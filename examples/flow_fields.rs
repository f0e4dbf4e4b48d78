//! A whole matcher from the public crates: FlowFields, set beside the PGM paper's own.
//!
//! `cargo run --release --example flow_fields [FIRST SECOND FLOW]`

mod flowfields;
mod input;

use flowfields::{Cost, FlowFields};
use pgmflow::{Estimator, Preset};

fn main() -> input::Result {
    let input = input::Input::from_args()?;
    // Given files, the last one's flow stays.
    for cost in [Cost::Gradients, Cost::Census] {
        println!("FlowFields on {cost:?}");
        input.finish(
            Estimator::new(Preset::PgmC),
            Estimator::new(Preset::PgmC).with_matching(FlowFields(cost)),
        )?;
    }
    Ok(())
}
