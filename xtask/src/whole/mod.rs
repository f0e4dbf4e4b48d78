//! The `pgmflow` command as a whole process, beside the work that it cannot do without.

mod clip;
mod command;
pub mod process;
pub mod video;
