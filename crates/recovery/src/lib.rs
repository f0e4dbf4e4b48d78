//! A second, finer look at what dense flow fails to explain: balls, birds, limbs and captions.
//!
//! Such things are smaller than the patches and superpixels that found the flow. They show as pixels of the
//! first frame that do not fit where they go, and as places of the second where nothing arrives.
//!
//! ```
//! use pgmflow_core::{FlowField, Plane};
//! use pgmflow_recovery::{Recoverer, RecoveryParams};
//!
//! let ball = |left: usize| {
//!     Plane::from_fn(128, 64, move |x, y| if x.abs_diff(left).pow(2) + y.abs_diff(30).pow(2) < 25 { 240_u8 } else { 60 })
//! };
//! let mut flow = FlowField::new(128, 64);
//! Recoverer::new(RecoveryParams::default())?.recover(ball(30).view(), ball(70).view(), &mut flow)?;
//! assert!((flow.at(30, 30)[0] - 40.0).abs() < 0.1);
//! assert_eq!(flow.at(70, 30), [0.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adopt;
mod arrivals;
mod bars;
mod bytes;
mod groups;
mod noise;
mod outline;
mod point;
mod polish;
mod recoverer;
mod residual;
mod search;
mod seeds;
mod thing;

pub use recoverer::{Recoverer, RecoveryParams};
