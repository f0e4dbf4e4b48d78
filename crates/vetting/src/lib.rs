//! Sets matches against simpler explanations of two frames.
//!
//! A global search finds a good partner for any patch, even one of noise or of a repeated pattern. Here a
//! match must fit better than the camera's motion, and than a local estimate, by more than the measured noise.
//! Where the scene proves rigid, it must also lie on its epipolar line.
//!
//! ```
//! use pgmflow_core::{Match, Plane};
//! use pgmflow_vetting::{Vetter, VettingParams};
//!
//! // Tiles that stand still, and a match that jumps to another tile.
//! let tiles = Plane::from_fn(96, 96, |x, y| if (x / 12 + y / 12) % 2 == 0 { 40_u8 } else { 200 });
//! let mut matches = vec![Match::new([36.0, 36.0], [60.0, 36.0])];
//! Vetter::new(VettingParams::default())?.vet(tiles.view(), tiles.view(), &mut matches)?;
//! assert!(!matches.is_empty() && matches.iter().all(|found| found.flow() == [0.0, 0.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affine;
mod camera;
mod epipolar;
mod evidence;
mod islands;
mod levels;
mod linear;
mod local;
mod patch;
mod regions;
mod rigid;
mod signs;
mod verdict;
mod vetter;

pub use vetter::{Vetter, VettingParams};
