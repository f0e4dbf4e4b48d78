//! Turns sparse matches into dense flow that keeps to the edges of the first frame.
//!
//! [`Epic`] is the interpolation of EpicFlow (Revaud, Weinzaepfel, Harchaoui and Schmid, 2015).
//! [`Piecewise`] fits robust models to superpixels: it is quicker and tolerates wrong matches.
//!
//! ```
//! use pgmflow_core::{FlowField, Match, Plane};
//! use pgmflow_epic_interp::{EdgeDetector, EdgeParams, Piecewise, PiecewiseParams};
//!
//! let first = Plane::from_fn(64, 48, |x, y| (x * y) as u8);
//! let matches = [Match::new([10.0, 10.0], [13.0, 9.0]), Match::new([50.0, 30.0], [53.0, 29.0])];
//!
//! let (mut edges, mut flow) = (Plane::default(), FlowField::default());
//! EdgeDetector::new(EdgeParams::default())?.detect(first.view(), &mut edges)?;
//! Piecewise::new(PiecewiseParams::default())?.interpolate(edges.view(), &matches, &mut flow)?;
//!
//! let [u, v] = flow.at(5, 40);
//! assert!((u - 3.0).abs() < 0.01 && (v + 1.0).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod edges;
mod epic;
mod geodesic;
mod model;
mod piecewise;
mod saliency;
#[cfg(test)]
mod tests;

pub use edges::{EdgeDetector, EdgeParams};
pub use epic::{Epic, EpicParams};
pub use piecewise::{Piecewise, PiecewiseParams};
