//! The user's `ffmpeg`, run as a child process.

mod damage;
mod decode;
mod encode;
mod footage;
mod header;
mod landmarks;
mod listing;
mod log;
mod playlist;
mod ppm;
mod probe;
mod process;
mod seek;
mod sizes;
mod source;

pub use decode::Decoder;
pub use encode::{Encoder, Playback};
pub use footage::{Footage, Sound};
pub use probe::Video;
