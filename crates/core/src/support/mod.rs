//! Building blocks that the stage crates share. Not part of the public API: the crates of this
//! workspace pin each other's exact version, and anything here may change in any release.

#![allow(missing_docs)]

mod apart;
mod bilinear;
mod checks;
mod color;
mod filter;
mod lanes;
mod octave;
mod parallel;
mod prefetch;
mod quantile;
mod random;
mod rounding;

pub use apart::apart;
pub use bilinear::{corners, sample_flow};
pub use checks::{
    check_grey_or_rgb, check_range, check_rule, check_same_channels, check_same_size, check_single_channel,
};
pub use color::{lab_row, luma_row, split_row, wide_luma};
pub use filter::{RowFilter, gaussian_taps, repeat_ends, weighted_sum};
pub use lanes::{F32s, LANES, exp_negative, level, load, phase_lag, ramp, store, vectorized, whole_lanes};
pub use octave::{double_flow, halve};
pub use parallel::{BAND_ROWS, Pool, for_each_band, for_each_row, par_retain_map};
pub use prefetch::prefetch;
pub use quantile::quantile;
pub use random::random_bits;
pub use rounding::{nearest_pixel, round_fast, round_small};
