//! The types that pass between pgmflow's stages.
//!
//! Flow `[u, v]` at pixel `p` of the first frame points to `p + [u, v]` in the second. `x` runs
//! right, `y` runs down, and pixel centres have integer coordinates.
//!
//! ```
//! use pgmflow_core::View;
//!
//! // A 2 x 2 grey crop of a buffer whose rows are 4 bytes apart.
//! let buffer = [1_u8, 2, 0, 0, 3, 4, 0, 0];
//! let crop = View::with_stride(&buffer, 2, 2, 1, 4)?;
//! assert_eq!(crop.row(1), [3, 4]);
//! # Ok::<(), pgmflow_core::LayoutError>(())
//! ```

mod error;
mod flow;
mod frame;
pub mod limits;
mod matches;
mod offsets;
mod plane;
mod simd;
mod sizes;
#[doc(hidden)]
pub mod support;
mod view;

pub use error::{LayoutError, ParameterError};
pub use flow::FlowField;
pub use frame::{ChannelOrder, Frame, FrameView, Sample, Samples};
pub use matches::Match;
pub use offsets::{Lattice, OffsetField};
pub use plane::Plane;
pub use simd::{Simd, SimdError};
pub use view::View;
