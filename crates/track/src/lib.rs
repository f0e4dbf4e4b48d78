//! Follows points through a clip, without drift, and picks them up again after they were hidden.
//!
//! ```
//! use pgmflow::{Estimator, Frame};
//! use pgmflow_track::Tracker;
//! # let scene = pgmflow_scenes::Scene::translation(96, 64, [2.0, 1.0]);
//! # let clip = (0..5).map(|t| Frame::new(scene.frame(t))).collect::<Result<Vec<_>, _>>()?;
//!
//! let (mut estimator, mut tracker) = (Estimator::default(), Tracker::new(&[[30.0, 20.0]]));
//! for frame in clip {
//!     tracker.push(&mut estimator, frame)?;
//! }
//! let point = tracker.points()[0];
//! let [x, y] = point.position();
//! assert!(point.is_visible() && (x - 38.0).abs() < 0.1 && (y - 24.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Dense flow, from the frame before and from an earlier key frame, proposes where each point is. The
//! patch that the point had in the first frame is then fitted there, which removes the drift and tells
//! whether the point can be seen. Pixel centres have whole coordinates. A point's track is the same for
//! any number of threads.

mod anchor;
mod error;
mod follow;
mod image;
mod keys;
mod leap;
mod pose;
mod seeds;
mod tracker;
mod trails;

pub use error::Error;
pub use seeds::{corners, grid};
pub use tracker::{Point, Tracker};
pub use trails::Trails;
