//! Frames in between, tracks and particle flow, each beside the tool that people use for it.

mod minterpolate;
pub mod particles;
mod python;
pub mod retime;
pub mod tracks;
