use pgmflow_core::{Plane, Simd, View};

/// Shrinks an image to half its size, rounded up, by the mean of each 2 x 2 block.
pub fn halve(image: View<'_, u8>, out: &mut Plane<u8>, simd: Simd) {
    pgmflow_core::support::halve(image, out, simd);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_is_the_rounded_mean_of_its_block() {
        let buffer: Vec<u8> =
            (0..400 * 35).map(|index| pgmflow_core::support::random_bits(0, index, 0) as u8).collect();
        for (width, height, channels) in
            [(1, 1, 1), (7, 35, 3), (130, 4, 1), (67, 3, 1), (40, 2, 3), (65, 3, 4)]
        {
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
