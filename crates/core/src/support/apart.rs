/// How far apart two motions are, summed over both axes.
#[inline(always)]
pub fn apart(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}
