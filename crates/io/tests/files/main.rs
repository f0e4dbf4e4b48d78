//! Every reader and writer, through the public interface.

mod atomic;
mod draw;
mod edges;
mod exr_layers;
mod flow_pictures;
mod flows;
mod frames;
mod matches;
mod stacks;
mod support;
mod tiff_lzw;
