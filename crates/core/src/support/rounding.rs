/// The nearest whole number, ties to even, for a value within 2^22 of zero.
#[inline(always)]
pub fn round_fast(value: f32) -> i32 {
    // Adding 1.5 * 2^23 leaves the rounded value in the low bits; a saturating cast would not vectorise.
    const ROUNDS: f32 = 12_582_912.0;
    (value + ROUNDS).to_bits().wrapping_sub(ROUNDS.to_bits()) as i32
}

/// [`round_fast`] for a value from 0 to 65,535.
#[inline(always)]
pub fn round_small(value: f32) -> u16 {
    round_fast(value) as u16
}

/// The pixel of a frame that is nearest to a point.
#[inline(always)]
pub fn nearest_pixel([x, y]: [f32; 2], (width, height): (usize, usize)) -> (usize, usize) {
    (((x + 0.5) as u32 as usize).min(width - 1), ((y + 0.5) as u32 as usize).min(height - 1))
}
