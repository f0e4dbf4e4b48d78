//! Every reader and writer, through the public interface.

mod atomic;
mod draw;
mod edges;
mod flows;
mod frames;
mod matches;
mod support;
