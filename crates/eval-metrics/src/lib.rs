//! The figures by which optical flow is judged.
//!
//! [`score`] compares dense flow with the truth, [`score_matches`] sparse matches,
//! [`score_occlusion`] occlusion masks and [`sparsification`] a confidence map. Pixels whose truth
//! is unknown are left out everywhere, and no figure is ever NaN.
//!
//! ```
//! use pgmflow_core::FlowField;
//! use pgmflow_eval_metrics::{score, score_where};
//!
//! let truth = FlowField::from_fn(4, 1, |_, _| [3.0, 4.0]);
//! let estimate = FlowField::from_fn(4, 1, |x, _| if x == 0 { [0.0, 0.0] } else { [3.0, 4.0] });
//! let all = score(&estimate, &truth)?;
//! assert_eq!((all.pixels(), all.aee(), all.out()), (4, 1.25, 25.0));
//!
//! let left = score_where(&estimate, &truth, |x, _| x < 2)?;
//! assert_eq!(left.map(|score| score.aee()), Some(2.5));
//! # Ok::<(), pgmflow_eval_metrics::MetricError>(())
//! ```

mod confidence;
mod dense;
mod error;
mod holes;
mod matches;
mod occlusion;

pub use confidence::sparsification;
pub use dense::{Score, error_map, score, score_where};
pub use error::MetricError;
pub use holes::fill_holes;
pub use matches::{MatchScore, score_matches};
pub use occlusion::{OcclusionScore, score_occlusion};

/// An error over this many pixels makes an outlier.
const OUTLIER_PIXELS: f64 = 3.0;

/// `part` over `whole`, unless there is no whole.
fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f64 {
    let [u, v] = [0, 1].map(|axis| f64::from(a[axis]) - f64::from(b[axis]));
    (u * u + v * v).sqrt()
}
