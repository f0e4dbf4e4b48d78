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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_is_the_rounded_mean_of_its_block() {
        let buffer: Vec<u8> =
            (0..400 * 35).map(|index| pgmflow_core::support::random_bits(0, index, 0) as u8).collect();
        for (width, height, channels) in [(1, 1, 1), (7, 35, 3), (130, 4, 1), (65, 3, 4)] {
            let image = View::with_stride(&buffer, width, height, channels, 400).unwrap();
            for simd in Simd::available() {
                let mut half = Plane::default();
                halve(image, &mut half, simd);
                assert_eq!(half.size(), (width.div_ceil(2), height.div_ceil(2)));
                for (index, &found) in half.as_slice().iter().enumerate() {
                    let (x, y) = (index / channels % half.width(), index / channels / half.width());
                    let value = |corner: usize| {
                        image.pixel((2 * x + corner % 2).min(width - 1), (2 * y + corner / 2).min(height - 1))
                            [index % channels]
                    };
                    assert_eq!(
                        u32::from(found),
                        ((0..4).map(|corner| u32::from(value(corner))).sum::<u32>() + 2) / 4
                    );
                }
            }
        }
    }
}
