use serde::{Deserialize, Serialize};

/// Settings of [`Piecewise`](crate::Piecewise).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PiecewiseParams {
    /// The usual side of a superpixel, 4 to 256 px.
    pub cell_size: usize,
    /// Superpixels grow so that a frame has about this many at most, 16 to 16,777,216.
    pub max_cells: usize,
    /// Whether superpixels are made of blocks of 2 x 2 pixels, which is quicker.
    pub half_size: bool,
    /// What a pixel without an edge costs, 0.001 to 1.
    pub base_cost: f32,
    /// A superpixel whose agreeing matches weigh less than this has no vote; 0 to 100.
    pub min_weight: f32,
    /// A large region whose edge strength stays under this has no texture and moves as one; 0 (off) to 1.
    pub flat_threshold: f32,
    /// Votes that each model is fitted to, 1 to 400.
    pub neighbors: usize,
    /// A vote at geodesic distance `d` weighs `exp(-falloff * d)`, less steeply in a hole; 0 to 100.
    pub falloff: f32,
    /// Superpixels up to this far apart share a model, and more in a hole; 0 to 10.
    pub sharing: f32,
    /// A vote this far from a model that stands still counts half, 0.05 to 100 px.
    pub tolerance: f32,
    /// The share of a model's speed that is added to the tolerance, 0 to 1.
    pub speed_tolerance: f32,
    /// How often each model competes with those of its neighbours and is fitted again, 1 to 32.
    pub rounds: usize,
    /// A model that has this share of its votes' support meets no rivals, which saves time; 0 to 1.
    pub enough: f32,
    /// Pulls the slopes of a model towards zero, 0.0001 to 10,000 square pixels.
    pub slope_damping: f32,
}

impl Default for PiecewiseParams {
    fn default() -> Self {
        Self {
            cell_size: 10,
            max_cells: 22_000,
            half_size: false,
            base_cost: 0.02,
            min_weight: 0.7,
            flat_threshold: 0.004,
            neighbors: 32,
            falloff: 1.2,
            sharing: 0.3,
            tolerance: 1.5,
            speed_tolerance: 0.1,
            rounds: 3,
            enough: 1.0,
            slope_damping: 1.0,
        }
    }
}
