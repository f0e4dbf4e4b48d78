//! Builds what other languages take: the C library, and the npm package with its page.

pub mod cargo;
pub mod dist;
mod files;
mod serve;
pub mod web;
