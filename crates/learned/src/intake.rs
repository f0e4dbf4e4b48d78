//! What the networks ask of their arguments.

use std::borrow::Cow;

use pgmflow_core::support::{check_grey_or_rgb, check_same_channels, check_same_size};
use pgmflow_core::{FlowField, LayoutError, View, limits};
use rayon::prelude::*;

/// No motion is longer, and sums of such values stay finite.
const LONGEST: f32 = 4.0 * limits::MAX_SIDE as f32;

pub(crate) fn check_frames([first, second]: [View<'_, u8>; 2], flow: &FlowField) -> Result<(), LayoutError> {
    limits::check_size(first.width(), first.height())?;
    check_grey_or_rgb(first)?;
    check_same_channels(first.channels(), second.channels())?;
    check_same_size(first.size(), second.size())?;
    check_same_size(first.size(), flow.size())
}

#[inline(always)]
fn is_sane(value: &f32) -> bool {
    value.abs() <= LONGEST
}

#[inline(always)]
pub(crate) fn all_sane(values: &[f32]) -> bool {
    // A fold has no early exit, so it is vectorised.
    values.iter().fold(true, |all, value| all & is_sane(value))
}

/// The flow with zero for what is unknown or absurd.
pub(crate) fn finite(flow: &FlowField) -> Cow<'_, FlowField> {
    let mut flow = Cow::Borrowed(flow);
    if !flow.as_slice().as_flattened().par_chunks(1 << 16).all(all_sane) {
        let values = flow.to_mut().as_mut_slice().as_flattened_mut();
        values.iter_mut().filter(|value| !is_sane(value)).for_each(|value| *value = 0.0);
    }
    flow
}
