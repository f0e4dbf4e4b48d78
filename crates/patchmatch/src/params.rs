use pgmflow_core::ParameterError;
use pgmflow_core::support::check_range;
use serde::{Deserialize, Serialize};

pub(crate) const MAX_RADIUS: usize = 15;

/// How two patches are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Metric {
    /// Sum of squared differences, each limited to 127.
    Squared,
    /// Sum of absolute differences.
    Absolute,
}

/// Settings of [`PatchMatch`](crate::PatchMatch). The defaults are those of the PGM paper at full size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SearchParams {
    /// How two patches are compared.
    pub metric: Metric,
    /// Half the side of the square patch, 1 to 15.
    pub radius: usize,
    /// Only every so many rows of a patch count, 1 to 8.
    pub row_step: usize,
    /// Scans over the field, 0 to 64.
    pub iterations: usize,
    /// How far random search reaches, 0 (none) to 1024 px.
    pub random_radius: usize,
    /// Random search happens at every so many nodes in x and y, 1 to 16.
    pub random_grid: usize,
    /// After propagation, walk downhill in one-pixel steps at most so many times, 0 to 16.
    pub descent_steps: usize,
    /// The kd-tree holds the patch of every so many pixels in x and y, 1 to 8.
    pub tree_step: usize,
    /// The change in a feature, for one pixel of offset, that is too faint to trust a match on; 0.001 to 100.
    pub noise: f32,
}

impl Default for SearchParams {
    fn default() -> Self {
        Self {
            metric: Metric::Squared,
            radius: 7,
            row_step: 1,
            iterations: 6,
            random_radius: 2,
            random_grid: 1,
            descent_steps: 0,
            tree_step: 1,
            noise: 0.2,
        }
    }
}

impl SearchParams {
    pub(crate) fn check(&self) -> Result<(), ParameterError> {
        check_range("radius", self.radius, 1..=MAX_RADIUS)?;
        check_range("row_step", self.row_step, 1..=8)?;
        check_range("iterations", self.iterations, 0..=64)?;
        check_range("random_radius", self.random_radius, 0..=1024)?;
        check_range("random_grid", self.random_grid, 1..=16)?;
        check_range("descent_steps", self.descent_steps, 0..=16)?;
        check_range("noise", self.noise, 0.001..=100.0)?;
        check_range("tree_step", self.tree_step, 1..=8)
    }
}
