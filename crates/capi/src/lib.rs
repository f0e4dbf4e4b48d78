//! The C interface. `include/pgmflow.h` is generated from these items and their comments.
//!
//! Structures never grow: a new setting or result is a new function on the opaque estimator.

#![allow(unsafe_code, reason = "C hands over raw pointers")]

mod estimator;
mod frame;
mod names;
mod output;
mod pointers;
mod status;
#[cfg(test)]
mod tests;
mod threads;
