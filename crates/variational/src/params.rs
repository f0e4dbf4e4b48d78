use pgmflow_core::ParameterError;
use pgmflow_core::support::check_range;
use serde::{Deserialize, Serialize};

// The limits of the weighted median.
pub(crate) const MAX_RADIUS: usize = 15;
pub(crate) const MAX_TAPS: usize = 128;

/// Settings of [`Variational`](crate::Variational). The defaults are EpicFlow's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VariationalParams {
    /// How often the second frame is warped and the energy linearised, 0 to 100.
    pub warps: usize,
    /// Sweeps of successive over-relaxation for each warp, 1 to 100.
    pub sweeps: usize,
    /// So many warps, from the first, move each block of 2 x 2 pixels as one. That is quicker and reaches further.
    pub block_warps: usize,
    /// The over-relaxation factor, 0.1 to 1.99.
    pub omega: f32,
    /// Blur of both frames, 0 to 10 px.
    pub sigma: f32,
    /// Weight of smoothness, 0.01 to 100.
    pub alpha: f32,
    /// Weight of gradient constancy, 0 to 100.
    pub gamma: f32,
    /// Weight of colour constancy, 0 to 100.
    pub delta: f32,
    /// Smoothness is scaled by `exp(-edge_falloff * |gradient of luma in 0..1|)`; 0 to 200.
    pub edge_falloff: f32,
    /// Added to the squared gradient by which each constraint is divided, 0.001 to 1000.
    pub noise_floor: f32,
    /// The floor rises to this many times the square of the noise that is measured in the gradients; 0 to 100.
    pub noise_gain: f32,
    /// The data term is quadratic below this residual, 0.001 to 10 px.
    pub data_epsilon: f32,
    /// The data term counts half where the warped frames differ this unevenly around a pixel, as they do beside an
    /// occlusion; 1 to 255 grey levels, or 0 for everywhere alike.
    pub occlusion_misfit: f32,
    /// The smoothness term is quadratic below this gradient of the flow, 0.001 to 10.
    pub smoothness_epsilon: f32,
    /// Penalise the departure from the local slope of the flow, not the slope itself.
    pub follow_slopes: bool,
    /// Compare the three colour channels, not luma alone.
    pub color: bool,
    /// Warp with cubic, not linear, interpolation.
    pub cubic: bool,
    /// Neighbours that vote in the weighted median, 0 (no median) to 128.
    pub median_taps: usize,
    /// How far they lie from the pixel, 1 to 15.
    pub median_radius: usize,
    /// The median follows the last warp and every so many before it, 1 to 100.
    pub median_interval: usize,
    /// It skips pixels where the flow varies by less than this, 0 to 100 px.
    pub median_threshold: f32,
}

impl Default for VariationalParams {
    fn default() -> Self {
        Self {
            warps: 5,
            sweeps: 30,
            block_warps: 0,
            omega: 1.9,
            sigma: 1.0,
            alpha: 1.0,
            gamma: 0.71,
            delta: 0.0,
            edge_falloff: 5.0,
            noise_floor: 0.01,
            noise_gain: 0.0,
            data_epsilon: 0.001,
            occlusion_misfit: 0.0,
            smoothness_epsilon: 0.001,
            follow_slopes: false,
            color: true,
            cubic: false,
            median_taps: 0,
            median_radius: 7,
            median_interval: 1,
            median_threshold: 0.3,
        }
    }
}

impl VariationalParams {
    /// The smoothness that acts on squares of this side as this one does on pixels.
    pub(crate) fn for_squares(mut self, side: usize) -> Self {
        self.alpha *= side as f32;
        self.smoothness_epsilon *= side as f32;
        self.edge_falloff /= side as f32;
        self
    }

    pub(crate) fn check(&self) -> Result<(), ParameterError> {
        check_range("warps", self.warps, 0..=100)?;
        check_range("block_warps", self.block_warps, 0..=100)?;
        check_range("sweeps", self.sweeps, 1..=100)?;
        check_range("median_taps", self.median_taps, 0..=MAX_TAPS)?;
        check_range("median_radius", self.median_radius, 1..=MAX_RADIUS)?;
        check_range("median_interval", self.median_interval, 1..=100)?;
        check_range("median_threshold", self.median_threshold, 0.0..=100.0)?;
        check_range("omega", self.omega, 0.1..=1.99)?;
        check_range("sigma", self.sigma, 0.0..=10.0)?;
        check_range("alpha", self.alpha, 0.01..=100.0)?;
        check_range("gamma", self.gamma, 0.0..=100.0)?;
        check_range("delta", self.delta, 0.0..=100.0)?;
        check_range("edge_falloff", self.edge_falloff, 0.0..=200.0)?;
        check_range("noise_floor", self.noise_floor, 0.001..=1000.0)?;
        check_range("noise_gain", self.noise_gain, 0.0..=100.0)?;
        check_range("data_epsilon", self.data_epsilon, 0.001..=10.0)?;
        if self.occlusion_misfit != 0.0 {
            check_range("occlusion_misfit", self.occlusion_misfit, 1.0..=255.0)?;
        }
        check_range("smoothness_epsilon", self.smoothness_epsilon, 0.001..=10.0)
    }
}
