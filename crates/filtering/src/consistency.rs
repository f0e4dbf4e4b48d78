use pgmflow_core::support::{check_same_size, for_each_row};
use pgmflow_core::{LayoutError, OffsetField, Simd};

/// The forward-backward check: copies to `inliers` the offsets of `field` that `opposite` leads back
/// to within `threshold` pixels of where they began.
pub fn keep_consistent(
    field: &OffsetField,
    opposite: &OffsetField,
    threshold: f32,
    inliers: &mut OffsetField,
) -> Result<(), LayoutError> {
    let (lattice, there) = (field.lattice(), opposite.lattice());
    check_same_size(lattice.frame_size(), there.frame_size())?;
    let (width, height) = lattice.frame_size();
    // Tables spare two divisions a node.
    let columns: Vec<_> = (0..width).map(|x| there.node(x, 0).0).collect();
    let rows: Vec<_> = (0..height).map(|y| there.node(0, y).1 * there.columns()).collect();
    inliers.reset(lattice);
    for_each_row(Simd::PORTABLE, inliers.as_mut_slice(), lattice.columns(), |row, inliers| {
        let offsets = &field.as_slice()[row * inliers.len()..];
        for (column, (inlier, &[dx, dy])) in inliers.iter_mut().zip(offsets).enumerate() {
            let (x, y) = lattice.pixel(column, row);
            let (x, y) = (x.wrapping_add_signed(dx.into()), y.wrapping_add_signed(dy.into()));
            let (Some(column), Some(start)) = (columns.get(x), rows.get(y)) else { continue };
            let back = opposite.as_slice()[start + column];
            let miss = [f32::from(dx) + f32::from(back[0]), f32::from(dy) + f32::from(back[1])];
            let returns = (back != OffsetField::UNSET)
                & (miss[0] * miss[0] + miss[1] * miss[1] <= threshold * threshold);
            *inlier = std::hint::select_unpredictable(returns, [dx, dy], OffsetField::UNSET);
        }
    });
    Ok(())
}
