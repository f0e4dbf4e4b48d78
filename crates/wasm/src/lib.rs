//! The npm package. `wasm-bindgen` turns these items and their comments into JavaScript and its types.

#![cfg(target_arch = "wasm32")]

#[cfg(not(target_feature = "simd128"))]
compile_error!("RUSTFLAGS replaces the flags in .cargo/config.toml: add `-C target-feature=+simd128` to it");

// Depending on `pgmflow-io` for this one file would build every image codec.
#[path = "../../io/src/draw/color.rs"]
mod color;
mod estimator;
mod frame;
mod pictures;
mod values;
