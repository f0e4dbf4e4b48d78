//! `pgmflow._native`, the private half of the Python package.
//!
//! The Python half checks arguments and hands over packed arrays. This half lends them to the facade
//! and releases the GIL. `python/pgmflow/_native.pyi` repeats its signatures.

#![cfg(feature = "extension")]

mod arrays;
mod between;
mod error;
mod estimator;
mod fields;
mod files;
mod frames;
mod functions;
mod job;
mod metrics;
mod pool;
mod track;

use pyo3::prelude::*;

// The locks in `pool` and `estimator` rely on the GIL to be free in a forked child.
#[pymodule(gil_used = true)]
mod _native {
    use pgmflow::{Preset, limits};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        between::{Retimer, between},
        estimator::Estimator,
        fields::{auto_scale, color_flow, resize_flow, sample, warp},
        files::{
            guess_units, matches_to_pixels, read_edges, read_flow, read_frame, read_matches, write_flow,
            write_frame, write_matches,
        },
        frames::Frames,
        job::Job,
        metrics::{error_map, score, score_matches, score_occlusion},
        track::{Tracker, corners, grid},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MAX_MATCHES: usize = limits::MAX_MATCHES;

    #[pyfunction]
    fn presets() -> Vec<&'static str> {
        Preset::ALL.iter().map(|preset| preset.name()).collect()
    }

    #[pyfunction]
    fn check_size(width: usize, height: usize) -> crate::error::Result<()> {
        Ok(limits::check_size(width, height)?)
    }
}
