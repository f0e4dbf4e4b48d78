/// The value with this share of `values` below it, or zero if there are none. Reorders them.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by(((values.len() as f32 * share) as usize).min(last), f32::total_cmp).1
}
