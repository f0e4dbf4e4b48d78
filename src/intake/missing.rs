//! Missing pixels as NaN, for those who resample a frame before it is estimated on.

use pgmflow_core::{Frame, Plane, Samples, Simd, View};

use super::gaps::Gaps;
use crate::config::Config;
use crate::error::WhichFrame;

/// The frame as floats with NaN in the place of every fill value, or as it is if it has none. Not part of
/// the public API.
#[doc(hidden)]
pub fn with_fills_as_nan(frame: Frame, config: &Config) -> Frame {
    fn floats<T: Copy + Into<f32>>(view: View<'_, T>, gaps: &Gaps) -> Option<Frame> {
        let mut plane = Plane::new(view.width(), view.height(), view.channels());
        for (y, row) in view.rows().enumerate() {
            for (index, (out, &sample)) in plane.row_mut(y).iter_mut().zip(row).enumerate() {
                *out = if gaps.at(index / view.channels(), y) { f32::NAN } else { sample.into() };
            }
        }
        Frame::new(plane).ok()
    }
    let (mut gaps, view) = (Gaps::default(), frame.view());
    // An infinite sample is left for the estimate to report.
    let found = gaps.find(view, WhichFrame::First, &config.settings().intake.nodata, Simd::PORTABLE);
    let converted = match view.samples() {
        _ if found.is_err() || !gaps.any() => None,
        Samples::U8(samples) => floats(samples, &gaps),
        Samples::U16(samples) => floats(samples, &gaps),
        Samples::F32(samples) => floats(samples, &gaps),
        _ => None,
    };
    converted.map(|converted| converted.with_order(view.order())).unwrap_or(frame)
}
