mod common;
mod complete;
mod exr;
mod orientation;
mod read;
mod refusal;
mod samples;
mod tiff;
mod write;

pub(crate) use read::decode;
pub use read::{is_picture, read_frame, read_mask};
pub(crate) use samples::{brightness, to_visible_bytes};
pub use write::{check_picture_name, encode_png, write_frame, write_picture};
pub(crate) use write::{encode, encode_as};
