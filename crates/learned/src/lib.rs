//! Small trained networks that repair dense optical flow, join two estimates of it, and say how far to trust it.
//!
//! The weights are in the crate, and come from rendered scenes alone. The result is the same on any number of threads
//! and on any instruction set.
//!
//! ```
//! use pgmflow_core::{FlowField, Plane};
//! use pgmflow_learned::{RepairParams, Repairer};
//!
//! let picture = |shift: usize| Plane::from_fn(96, 64, move |x, y| ((x + 9 - shift).pow(2) * (y + 7).pow(3) % 251) as u8);
//! let is_spoilt = |x: usize, y: usize| x.abs_diff(40) < 5 && y.abs_diff(30) < 5;
//! let mut flow = FlowField::from_fn(96, 64, |x, y| if is_spoilt(x, y) { [-6.0, 4.0] } else { [2.0, 0.0] });
//! Repairer::new(RepairParams::default())?.mend(picture(0).view(), picture(2).view(), &[], &mut flow)?;
//! assert!((flow.at(40, 30)[0] - 2.0).abs() < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod anchors;
mod arrivals;
mod cells;
mod chooser;
mod curves;
mod fetch;
mod grid;
mod halved;
mod intake;
mod judge;
mod layer;
mod mender;
mod packed;
mod referee;
mod repairer;
mod rest;
mod rivals;
mod signs;
mod spread;
mod survey;
mod texels;
mod tidy;
mod unet;
mod warp;
mod weights;

#[cfg(feature = "training")]
#[doc(hidden)]
pub mod training;

pub use judge::Judge;
pub use referee::Referee;
pub use repairer::{RepairParams, Repairer};
