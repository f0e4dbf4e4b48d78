//! One step for each stage: it hands the stage its data, checks the result and books the time.

mod dense;
mod fusion;
mod sparse;
mod state;

pub(crate) use state::Steps;
