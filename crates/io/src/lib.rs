//! The files that pgmflow reads and writes, and pictures of flow.
//!
//! Readers go by a file's content and check its header against the [limits](pgmflow_core::limits)
//! before they allocate. Writers go by the extension, and a file appears whole or not at all.
//! Every [`Error`] names the file and the cause.
//!
//! ```
//! use pgmflow_core::FlowField;
//! use pgmflow_io::{auto_scale, color_flow, read_flow, write_flow, write_picture};
//!
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! let flow = FlowField::from_fn(64, 48, |x, _| [x as f32 / 8.0, 0.0]);
//! write_flow(folder.join("flow.flo"), &flow)?;
//! assert_eq!(read_flow(folder.join("flow.flo"))?, flow);
//!
//! let picture = color_flow(&flow, auto_scale(&flow));
//! write_picture(folder.join("flow.png"), picture.view())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod draw;
mod edges;
mod error;
mod flow;
mod frame;
mod guard;
mod identity;
mod input;
mod ledger;
mod masking;
mod matches;
mod output_folder;
mod stack;
mod system;
mod table;
mod text;
mod units;

pub use draw::{
    add_legend, auto_scale, color_error, color_flow, draw_arrows, draw_scaled_arrows, grey_picture,
};
pub use edges::read_edges;
pub use error::{Error, ErrorKind};
pub use flow::{
    FlowFormat, Written, read_flow, read_flow_with_png_steps, write_flow, write_flow_with_png_steps,
};
pub use frame::{read_frame, read_mask, write_frame, write_picture};
pub use matches::{read_matches, read_points, write_matches};
pub use stack::{Stack, StackChoice, StackReader};
pub use units::Units;

/// What pgmflow's own programs share. Not part of the public API: it may change in any release.
#[doc(hidden)]
pub mod support {
    pub use crate::atomic::{AtomicFile, write_file};
    pub use crate::frame::{check_picture_name, encode_png, is_picture};
    pub use crate::guard::Guard;
    pub use crate::identity::{fingerprint, resolve};
    pub use crate::masking::Masking;
    pub use crate::output_folder::OutputFolder;
    pub use crate::system::{flush_to_disk, rename};
    pub use crate::text::read_text;
}
