//! The built-in stages as values, to be called or wrapped.
//!
//! Each is made from a [`Config`](crate::Config). Handing it to an estimator of that config changes nothing, except
//! that [large frames](crate::stages) then keep their size.
//!
//! ```
//! use pgmflow::builtin::Interpolation;
//! use pgmflow::stages::{InterpolationStage, Pair, StageError};
//! use pgmflow::{Config, Estimator, FlowField, Match, View};
//!
//! /// The usual interpolation, of the slow matches alone.
//! struct SlowOnly(Interpolation);
//!
//! impl InterpolationStage for SlowOnly {
//!     fn interpolate(
//!         &mut self,
//!         pair: Pair<'_>,
//!         edges: View<'_, f32>,
//!         matches: &[Match],
//!         flow: &mut FlowField,
//!     ) -> Result<(), StageError> {
//!         let slow: Vec<_> = matches.iter().copied().filter(|found| found.flow()[0].abs() < 20.0).collect();
//!         self.0.interpolate(pair, edges, &slow, flow)
//!     }
//! }
//!
//! let config = Config::default();
//! let stage = SlowOnly(Interpolation::new(&config));
//! let estimator = Estimator::from_config(config).with_interpolation(stage);
//! ```
//!
//! They need no estimator either: make a [`Pair`](crate::stages::Pair) and call them.

mod edges;
mod features;
mod interpolation;
mod matching;
mod recovery;
mod refinement;
mod repair;
mod vetting;

pub use edges::Edges;
pub use features::Features;
pub use interpolation::Interpolation;
pub use matching::Matching;
pub use recovery::Recovery;
pub use refinement::Refinement;
pub use repair::Repair;
pub use vetting::Vetting;
