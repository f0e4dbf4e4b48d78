//! The estimator as its users see it, on rendered scenes.

mod accuracy;
mod builtin;
mod common;
mod config;
mod contrast;
mod deep;
mod footage;
mod frames;
mod half_size;
mod large;
mod learned;
mod matches;
mod repeatability;
mod resampling;
mod stages;
