//! The second frame as a guess of the flow sees it.

use pgmflow_core::support::for_each_band;
use pgmflow_core::{FlowField, Plane, Simd, limits};

/// Steps in one pixel.
const STEPS: u32 = 256;

/// Bilinear. A point outside takes the nearest one inside.
pub(crate) fn warp_bytes(image: &Plane<u8>, flow: &FlowField, simd: Simd, out: &mut Plane<u8>) {
    let ((width, height), channels) = (image.size(), image.channels());
    out.reshape(width, height, channels);
    let (right, below) = (channels * usize::from(width > 1), width * channels * usize::from(height > 1));
    for_each_band(
        simd,
        out.as_mut_slice(),
        width * channels,
        #[inline(always)]
        |top, rows| {
            let [mut corners, mut fractions, mut fetched] = [(); 3].map(|()| vec![0_u32; width]);
            // Only the fetching is done pixel by pixel; the loops before and after it are vectorised.
            for (y, out) in (top..).zip(rows.chunks_exact_mut(width * channels)) {
                aim(flow.row(y), y, [width, height, channels], &mut corners, &mut fractions);
                for channel in 0..channels {
                    let lower = &image.as_slice()[channel + below..];
                    let upper = &image.as_slice()[channel..][..lower.len()];
                    for (word, &at) in fetched.iter_mut().zip(&corners) {
                        let (left, right) = (at as usize, at as usize + right);
                        *word = u32::from_le_bytes([upper[left], upper[right], lower[left], lower[right]]);
                    }
                    let values =
                        fetched.iter().zip(&fractions).map(|(&word, &fraction)| blend(word, fraction));
                    if channels == 1 {
                        out.iter_mut().zip(values).for_each(|(out, value)| *out = value);
                    } else {
                        out[channel..]
                            .iter_mut()
                            .step_by(channels)
                            .zip(values)
                            .for_each(|(out, value)| *out = value);
                    }
                }
            }
        },
    );
}

/// The first byte of the four pixels around each target, and the steps from it: to the right in the low half of a word,
/// and down in the high half.
#[inline(always)]
fn aim(
    flow: &[[f32; 2]],
    y: usize,
    [width, height, channels]: [usize; 3],
    corners: &mut [u32],
    fractions: &mut [u32],
) {
    for (x, ((corner, fraction), &[u, v])) in corners.iter_mut().zip(fractions).zip(flow).enumerate() {
        let ([left, along], [top, down]) = (split(x as i32 as f32 + u, width), split(y as f32 + v, height));
        (*corner, *fraction) = ((top * width as u32 + left) * channels as u32, along | down << 16);
    }
}

/// The first of the two pixels around a place, and the steps from it.
#[inline(always)]
fn split(at: f32, size: usize) -> [u32; 2] {
    // Adding 2^23 leaves the rounded value in the low bits; a saturating cast would not vectorise.
    const ROUNDS: f32 = 8_388_608.0;
    const { assert!((limits::MAX_SIDE * STEPS as usize) < ROUNDS as usize) };
    let last = (size - 1) as f32;
    let inside = if at > 0.0 { at } else { 0.0 };
    let steps =
        (if inside < last { inside } else { last } * STEPS as f32 + ROUNDS).to_bits() - ROUNDS.to_bits();
    let pixel = (steps / STEPS).min(size.saturating_sub(2) as u32);
    [pixel, steps - pixel * STEPS]
}

#[inline(always)]
fn blend(word: u32, fraction: u32) -> u8 {
    let mix = |from: u32, to: u32, steps: u32| from * (STEPS - steps) + to * steps;
    let [upper, lower] = [word, word >> 16].map(|pair| mix(pair & 0xFF, pair >> 8 & 0xFF, fraction & 0xFFFF));
    ((mix(upper, lower, fraction >> 16) + STEPS * STEPS / 2) / (STEPS * STEPS)) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_is_sampled_exactly_and_held_at_its_ends() {
        for (width, height, channels) in [(1, 1, 1), (1, 9, 3), (9, 1, 1), (21, 18, 1), (21, 18, 3)] {
            let ramp = |x: f32, y: f32, channel: usize| {
                4.0 * x.clamp(0.0, (width - 1) as f32)
                    + 8.0 * y.clamp(0.0, (height - 1) as f32)
                    + channel as f32
            };
            let place = |index: usize| ((index / channels % width) as f32, (index / channels / width) as f32);
            let values = |[u, v]: [f32; 2]| -> Vec<u8> {
                let value = |index| ramp(place(index).0 + u, place(index).1 + v, index % channels) as u8;
                (0..width * height * channels).map(value).collect()
            };
            let (image, mut out) =
                (Plane::from_vec(values([0.0; 2]), width, height, channels).unwrap(), Plane::default());
            for (simd, motion) in Simd::available()
                .flat_map(|simd| [[1.25, -2.5], [-0.75, 3.125], [1e10; 2]].map(|motion| (simd, motion)))
            {
                warp_bytes(&image, &FlowField::from_fn(width, height, |_, _| motion), simd, &mut out);
                assert_eq!(out.as_slice(), values(motion), "{width} x {height} by {motion:?} on {simd}");
            }
        }
    }
}
