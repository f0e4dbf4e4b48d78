//! Dense optical flow on the CPU.

pub use pgmflow_core::*;
