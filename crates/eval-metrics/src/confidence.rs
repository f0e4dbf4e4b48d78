//! Whether a confidence map knows where the errors are.

use pgmflow_core::{FlowField, View};

use crate::dense::or_zero;
use crate::error::same_size;
use crate::{MetricError, distance};

/// The average end-point error that is left after dropping the share `dropped` (0 to 1) of the
/// pixels with known truth, least confident first. At least one pixel is kept.
///
/// Pixels of equal confidence are dropped in equal parts, so a constant map gains nothing. The
/// first channel of `confidence` is read, and NaN is the lowest confidence.
pub fn sparsification(
    estimate: &FlowField,
    truth: &FlowField,
    confidence: View<'_, f32>,
    dropped: f64,
) -> Result<f64, MetricError> {
    same_size(estimate.size(), truth.size())?;
    same_size(confidence.size(), truth.size())?;
    let levels = confidence.rows().flatten().step_by(confidence.channels());
    let mut pixels: Vec<(f32, f64)> = (estimate.as_slice().iter().zip(truth.as_slice()).zip(levels))
        .filter(|((_, truth), _)| FlowField::is_known(**truth))
        .map(|((&estimate, &truth), level)| (level.max(f32::MIN), distance(or_zero(estimate), truth)))
        .collect();
    let last = pixels.len().checked_sub(1).ok_or(MetricError::NoTruth)?;
    let gone = ((dropped * pixels.len() as f64).round() as usize).min(last);
    let cut = pixels.select_nth_unstable_by(gone, |a, b| a.0.total_cmp(&b.0)).1.0;
    let total = |keep: &dyn Fn(f32) -> bool| {
        let kept = pixels.iter().filter(|pixel| keep(pixel.0));
        kept.fold((0.0, 0.0), |(count, sum), pixel| (count + 1.0, sum + pixel.1))
    };
    let (surer, tied) = (total(&|level| level > cut), total(&|level| level == cut));
    let kept = (pixels.len() - gone) as f64;
    Ok((surer.1 + (kept - surer.0) * tied.1 / tied.0) / kept)
}
