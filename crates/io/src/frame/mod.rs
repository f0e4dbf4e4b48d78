mod common;
mod complete;
pub(crate) mod exr;
mod orientation;
mod read;
mod refusal;
mod samples;
pub(crate) mod tiff;
mod write;

pub(crate) use read::{decode, is_tiff, without_panic};
pub use read::{is_picture, read_frame, read_mask};
pub(crate) use refusal::image_error;
pub(crate) use samples::{brightness, frame_of, map_samples, to_visible_bytes};
pub use write::{check_picture_name, encode_png, write_frame, write_picture};
pub(crate) use write::{encode, encode_as};
