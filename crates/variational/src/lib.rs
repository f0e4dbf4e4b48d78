//! Variational refinement: moves a dense flow field to the nearby sub-pixel motion that best explains
//! the two frames, and keeps it smooth except at edges.
//!
//! ```
//! use pgmflow_core::{FlowField, Plane};
//! use pgmflow_variational::{Variational, VariationalParams};
//!
//! let waves = |x: f32, y: f32| (128.0 + 60.0 * (0.4 * x).sin() + 60.0 * (0.3 * y).sin()) as u8;
//! let first = Plane::from_fn(64, 48, |x, y| waves(x as f32, y as f32));
//! let second = Plane::from_fn(64, 48, |x, y| waves(x as f32 - 0.4, y as f32));
//!
//! let mut params = VariationalParams::default();
//! params.smoothness_epsilon = 0.05;
//! let mut flow = FlowField::new(64, 48);
//! Variational::new(params)?.refine(first.view(), second.view(), &mut flow)?;
//! assert!((flow.at(32, 24)[0] - 0.4).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod blurred;
mod data_term;
mod median;
mod noise;
mod params;
mod refiner;
mod ring;
mod slopes;
mod smoothness;
mod solver;
#[cfg(test)]
mod tests;
mod tile;
mod warp;

pub use params::VariationalParams;
pub use refiner::Variational;
