//! Frames in between: the picture at any time between two frames, and clips at a new rate.
//!
//! ```
//! use pgmflow::{Estimator, FrameView};
//! use pgmflow_between::Between;
//! # let scene = pgmflow_scenes::Scene::translation(96, 64, [3.0, 1.0]);
//! # let (first, second) = (scene.frame(0), scene.frame(2));
//! # let (first, second) = (FrameView::from_view(first.view())?, FrameView::from_view(second.view())?);
//!
//! let between = Between::new(&mut Estimator::default(), first, second)?;
//! let halfway = between.at(0.5)?;
//! assert_eq!(halfway.size(), first.size());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The new frame is drawn in overlapping tiles. Each tile is drawn once for every motion that the two flows
//! send through it, and each pixel takes most from the motion whose two ends look alike.
//!
//! A [`Retimer`] does this for a stream of frames. It also sees the frames before and after a pair, so
//! its motion follows curves. Both run in the caller's rayon pool, and give the same bytes for any
//! number of threads.

mod blend;
mod cells;
mod error;
mod motion;
mod padded;
mod pair;
mod picture;
mod retimer;
mod search;
mod stroke;

pub use error::Error;
pub use pair::Between;
pub use retimer::Retimer;
