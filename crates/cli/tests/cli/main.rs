//! The built binary, end to end, on rendered scenes.

mod apps;
mod ffmpeg;
mod flow_files;
mod folders;
mod footage;
mod frames;
mod guard;
mod guide;
mod manners;
mod masks;
mod matches;
mod released;
mod series;
mod support;
#[cfg(target_os = "linux")]
mod system;
mod units;
