//! Rendered scenes with exact flow and occlusion, for demos, tests and benchmarks.
//!
//! A [`Scene`] is a stack of flat, textured layers that move by affine maps. Nothing is resampled:
//! each frame is drawn from formulas, so the truth is exact and any frame size shows the same scene.
//!
//! ```
//! use pgmflow_scenes::Scene;
//!
//! let scene = Scene::translation(64, 48, [5.0, -2.5]);
//! let (first, second) = (scene.frame(0), scene.frame(1));
//! assert_eq!((first.size(), second.channels()), ((64, 48), 3));
//! assert_eq!(scene.flow(0).at(10, 10), [5.0, -2.5]);
//! // The right edge leaves the frame.
//! assert_eq!(scene.occlusion(0).row(10)[63], 255);
//! ```

mod camera;
mod catalogue;
mod codec;
mod footage;
mod layer;
mod motion;
mod noise;
mod particles;
mod random;
mod scene;
mod shape;
mod studio;
mod texture;

pub use footage::Footage;
pub use particles::Particles;
pub use scene::Scene;
pub use studio::{Studio, Take};
