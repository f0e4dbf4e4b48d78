//! KITTI's treatment of sparse estimates.

use pgmflow_core::FlowField;

use crate::dense::or_zero;

/// Fills unknown pixels by the rule that KITTI applies to a sparse estimate before scoring it.
///
/// A gap in a row takes the lower `u` and the lower `v` of its two ends, or the vector of its only
/// end. Empty rows at the top and bottom copy the nearest filled row; other empty rows become zero
/// flow. A field with no vector at all stays as it is.
pub fn fill_holes(flow: &mut FlowField) {
    let filled: Vec<usize> = (0..flow.height()).filter(|&y| fill_row(flow.row_mut(y))).collect();
    let (Some(&top), Some(&bottom)) = (filled.first(), filled.last()) else { return };
    let width = flow.width();
    for y in (0..top).chain(bottom + 1..flow.height()) {
        let source = y.clamp(top, bottom) * width;
        flow.as_mut_slice().copy_within(source..source + width, y * width);
    }
    flow.as_mut_slice().iter_mut().for_each(|vector| *vector = or_zero(*vector));
}

/// Returns whether the row had a vector to fill from.
fn fill_row(row: &mut [[f32; 2]]) -> bool {
    let mut last: Option<usize> = None;
    for x in 0..row.len() {
        if FlowField::is_known(row[x]) {
            let (left, right) = (row[last.unwrap_or(x)], row[x]);
            row[last.map_or(0, |last| last + 1)..x].fill([left[0].min(right[0]), left[1].min(right[1])]);
            last = Some(x);
        }
    }
    let Some(last) = last else { return false };
    let end = row[last];
    row[last..].fill(end);
    true
}
