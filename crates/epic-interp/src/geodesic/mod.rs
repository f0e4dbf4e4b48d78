//! Distances that go around edges: each pixel's nearest seed, and each seed's nearest seeds.

mod graph;
mod nearest;
#[cfg(test)]
mod tests;
mod voronoi;

pub(crate) use graph::Graph;
pub(crate) use nearest::{MAX_NEIGHBORS, NearestSearch};
pub(crate) use voronoi::Voronoi;
