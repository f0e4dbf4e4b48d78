//! Image pyramids, the order in which their levels are visited, and the hand-over of an offset
//! field from one level to the next. Level 0 is the full size.
//!
//! ```
//! use pgmflow_core::{Plane, Simd};
//! use pgmflow_pyramid::{halve, schedule};
//!
//! let image = Plane::from_fn(5, 4, |x, _| 10 * x as u8);
//! let mut half = Plane::default();
//! halve(image.view(), &mut half, Simd::detect());
//! assert_eq!(half.row(0), [5, 25, 40]);
//!
//! let levels: Vec<usize> = schedule(2, 0, 2).iter().map(|visit| visit.level()).collect();
//! assert_eq!(levels, [2, 1, 2, 1, 2, 1, 0]);
//! ```

mod hand_over;
mod schedule;
mod shrink;

pub use hand_over::hand_over;
pub use schedule::{Visit, schedule};
pub use shrink::halve;
