//! Dense whole-pixel matching of byte features: a global kd-tree start, then PatchMatch that only
//! searches near what it already has.
//!
//! ```
//! use pgmflow_core::{Lattice, OffsetField, Plane};
//! use pgmflow_patchmatch::{Features, PatchMatch, SearchParams};
//!
//! // Any bytes a pixel serve as features. Here a noise image moves 20 px to the right.
//! let noise = |x: usize, y: usize| ((x + 131 * y).pow(3) % 65_521) as u8;
//! let first = Features::new(Plane::from_fn(96, 48, |x, y| noise(x + 20, y)).view());
//! let second = Features::new(Plane::from_fn(96, 48, noise).view());
//!
//! let mut field = OffsetField::new(Lattice::new(96, 48, 1));
//! let mut matcher = PatchMatch::new(SearchParams::default())?;
//! matcher.start(&first, &second, &mut field)?;
//! matcher.search(&first, &second, &mut field, 0)?;
//! assert_eq!(field.get(30, 24), Some([20, 0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod column;
mod cost;
mod features;
mod hadamard;
mod kd_tree;
mod matcher;
mod minimum;
mod params;
mod row_set;
mod sweep;
#[cfg(test)]
mod tests;

pub use features::Features;
pub use matcher::PatchMatch;
pub use params::{Metric, SearchParams};
