//! Filters that tell good matches from bad. An outlier is removed by unsetting its node.
//!
//! ```
//! use pgmflow_core::{Lattice, OffsetField};
//! use pgmflow_filtering::{keep_consistent, sample_grid};
//!
//! let mut forward = OffsetField::new(Lattice::new(4, 1, 1));
//! let mut backward = forward.clone();
//! forward.as_mut_slice().copy_from_slice(&[[3, 0], [0, 0], [0, 0], [0, 0]]);
//! backward.as_mut_slice().fill([-3, 0]);
//!
//! let mut inliers = OffsetField::default();
//! keep_consistent(&forward, &backward, 1.5, &mut inliers)?;
//! let mut matches = Vec::new();
//! sample_grid(&inliers, 1, &mut matches);
//! assert_eq!(matches.len(), 1);
//! assert_eq!(matches[0].second(), [3.0, 0.0]);
//! # Ok::<(), pgmflow_core::LayoutError>(())
//! ```

mod consistency;
mod grid;
mod record;
mod regions;
mod relation;
mod trust;

pub use consistency::keep_consistent;
pub use grid::sample_grid;
pub use record::OutlierRecord;
pub use regions::RegionFilter;
pub use relation::are_unrelated;
pub use trust::TrustEstimator;
