/// Rounds a value from 0 to 65,535 to the nearest whole number, ties to even.
#[inline(always)]
pub fn round_small(value: f32) -> u16 {
    // Adding 2^23 leaves the rounded value in the low bits; a saturating cast would not vectorise.
    (value + 8_388_608.0).to_bits() as u16
}

/// The pixel of a frame that is nearest to a point.
#[inline(always)]
pub fn nearest_pixel([x, y]: [f32; 2], (width, height): (usize, usize)) -> (usize, usize) {
    (((x + 0.5) as u32 as usize).min(width - 1), ((y + 0.5) as u32 as usize).min(height - 1))
}
