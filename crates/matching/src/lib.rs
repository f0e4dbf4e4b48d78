//! Pyramidal Gradient Matching (Li, 2017): weighted sparse matches between two images.
//!
//! ```
//! use pgmflow_core::Plane;
//! use pgmflow_matching::{FeatureParams, Matcher, Schedule};
//!
//! // A noise image moves 20 px to the right.
//! let noise = |x: usize, y: usize| ((x / 2 + 131 * (y / 2)).pow(3) % 65_521) as u8;
//! let first = Plane::from_fn(160, 120, |x, y| noise(x + 20, y));
//! let second = Plane::from_fn(160, 120, noise);
//!
//! let mut matcher = Matcher::new(Schedule::balanced(), FeatureParams::grey())?;
//! let mut matches = Vec::new();
//! matcher.find(first.view(), second.view(), 0, &mut matches)?;
//!
//! let [u, v] = matches[matches.len() / 2].flow();
//! assert!((u - 20.0).abs() < 0.5 && v.abs() < 0.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Schedule::paper`] with [`FeatureParams::paper`] is the published method. [`Describe`] puts other
//! features in place of the gradients.

mod describe;
mod error;
mod frames;
mod gradients;
mod levels;
mod matcher;
mod pyramid;
mod schedule;
mod tuned;
mod warp;

pub use describe::{Describe, DescribeError};
pub use error::{Error, SettingsError};
pub use gradients::{FeatureParams, GradientFeatures};
pub use matcher::Matcher;
pub use schedule::{LevelParams, Schedule};
