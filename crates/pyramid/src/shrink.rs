use pgmflow_core::support::for_each_band;
use pgmflow_core::{Plane, Simd, View};

/// Shrinks an image to half its size, rounded up, by the mean of each 2 x 2 block.
pub fn halve(image: View<'_, u8>, out: &mut Plane<u8>, simd: Simd) {
    let (width, channels) = (image.width().div_ceil(2), image.channels());
    let length = width * channels;
    out.reshape(width, image.height().div_ceil(2), channels);
    for_each_band(
        simd,
        out.as_mut_slice(),
        length,
        #[inline(always)]
        |top, rows| {
            let mut sums = vec![0_u16; 2 * length + channels];
            let mut means = vec![0_u8; 2 * length];
            for (y, out) in (top..).zip(rows.chunks_exact_mut(length)) {
                let (upper, lower) = (image.row(2 * y), image.row((2 * y + 1).min(image.height() - 1)));
                for ((sum, &a), &b) in sums.iter_mut().zip(upper).zip(lower) {
                    *sum = u16::from(a) + u16::from(b);
                }
                sums.copy_within(upper.len() - channels..upper.len(), upper.len());
                // A mean at every pixel vectorises for any channel count; every other one is then kept.
                for ((mean, left), right) in means.iter_mut().zip(&sums).zip(&sums[channels..]) {
                    *mean = ((left + right + 2) >> 2) as u8;
                }
                match channels {
                    1 => keep_even_pixels(&means, 1, out),
                    3 => keep_even_pixels(&means, 3, out),
                    _ => keep_even_pixels(&means, channels, out),
                }
            }
        },
    );
}

#[inline(always)]
fn keep_even_pixels(row: &[u8], channels: usize, out: &mut [u8]) {
    for (out, pair) in out.chunks_exact_mut(channels).zip(row.chunks_exact(2 * channels)) {
        out.copy_from_slice(&pair[..channels]);
    }
}
