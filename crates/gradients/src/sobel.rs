use pgmflow_core::support::{RowFilter, check_grey_or_rgb, check_range, check_rule, for_each_band};
use pgmflow_core::{LayoutError, ParameterError, Plane, Simd, View};
use serde::{Deserialize, Serialize};

use crate::small::SmallSobel;
use crate::{ColorSpace, Encoding};

/// Settings of [`Gradients`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GradientParams {
    /// Side of the Sobel kernel: odd, 3 to 31.
    pub sobel_size: usize,
    /// How a derivative becomes a byte.
    pub encoding: Encoding,
    /// The encoding's factor, 0.1 to 127.
    pub gain: f32,
    /// With [`Encoding::Sign`], derivatives up to this size count as zero; 0 to 100.
    pub dead_zone: f32,
}

impl Default for GradientParams {
    fn default() -> Self {
        Self { sobel_size: 5, encoding: Encoding::Root, gain: 16.0, dead_zone: 0.1 }
    }
}

/// Computes gradient images, reusing its scratch memory.
#[derive(Debug)]
pub struct Gradients {
    params: GradientParams,
    simd: Simd,
    smooth: Vec<f32>,
    derive: Vec<f32>,
    converted: Plane<u8>,
}

impl Gradients {
    /// Checks the settings.
    pub fn new(params: GradientParams) -> Result<Self, ParameterError> {
        let size = params.sobel_size;
        check_rule("sobel_size", size, size % 2 == 1 && (3..=31).contains(&size), "odd, from 3 to 31")?;
        check_range("gain", params.gain, 0.1..=127.0)?;
        check_range("dead_zone", params.dead_zone, 0.0..=100.0)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            smooth: widened(vec![1.0], size),
            derive: widened(vec![-0.5, 0.0, 0.5], size),
            converted: Plane::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Differentiates a grey or RGB image in `space`, repeating its border pixels. `out` gets two
    /// channels for each channel of the space: the derivative in x, then in y.
    pub fn compute(
        &mut self,
        image: View<'_, u8>,
        space: ColorSpace,
        out: &mut Plane<u8>,
    ) -> Result<(), LayoutError> {
        check_grey_or_rgb(image)?;
        let source = if space == ColorSpace::Rgb || (image.channels() == 1 && space != ColorSpace::Lab) {
            image
        } else {
            space.convert_with(self.simd, image, &mut self.converted)?;
            self.converted.view()
        };
        let GradientParams { encoding, gain, dead_zone, .. } = self.params;
        let (smooth, derive) = (&self.smooth, &self.derive);
        let length = source.width() * source.channels();
        out.reshape(source.width(), source.height(), 2 * source.channels());
        for_each_band(
            self.simd,
            out.as_mut_slice(),
            2 * length,
            #[inline(always)]
            |top, rows| {
                let (mut filter, mut small) = (RowFilter::default(), SmallSobel::default());
                let (mut along_x, mut along_y) = (vec![0.0; length], vec![0.0; length]);
                for (y, out) in (top..).zip(rows.chunks_exact_mut(2 * length)) {
                    match smooth.len() {
                        3 => small.apply::<1>(source, y, [&mut along_x, &mut along_y]),
                        5 => small.apply::<2>(source, y, [&mut along_x, &mut along_y]),
                        7 => small.apply::<3>(source, y, [&mut along_x, &mut along_y]),
                        _ => {
                            filter.apply(source, y, derive, smooth, &mut along_x);
                            filter.apply(source, y, smooth, derive, &mut along_y);
                        }
                    }
                    encoding.encode_row(gain, dead_zone, [&along_x, &along_y], out);
                }
            },
        );
        Ok(())
    }
}

/// Convolves `taps` with `[1/2, 1/2]` until there are `size` of them, which is how Sobel kernels grow.
fn widened(mut taps: Vec<f32>, size: usize) -> Vec<f32> {
    while taps.len() < size {
        let shifted = std::iter::once(&0.0).chain(&taps);
        taps = taps.iter().chain(&[0.0]).zip(shifted).map(|(a, b)| (a + b) / 2.0).collect();
    }
    taps
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::random_bits;

    use super::*;

    fn compute(image: View<'_, u8>, params: GradientParams, space: ColorSpace, simd: Simd) -> Plane<u8> {
        let (mut gradients, mut out) = (Gradients::new(params).unwrap(), Plane::default());
        gradients.set_simd(simd);
        gradients.compute(image, space, &mut out).unwrap();
        out
    }

    #[test]
    fn every_instruction_set_gives_the_textbook_sobel_in_each_encoding() {
        let kernels: [(&[f64], &[f64]); 4] = [
            (&[1., 2., 1.], &[-1., 0., 1.]),
            (&[1., 4., 6., 4., 1.], &[-1., -2., 0., 2., 1.]),
            (&[1., 6., 15., 20., 15., 6., 1.], &[-1., -4., -5., 0., 5., 4., 1.]),
            (&[1., 8., 28., 56., 70., 56., 28., 8., 1.], &[-1., -6., -14., -14., 0., 14., 14., 6., 1.]),
        ];
        // Rows 250 bytes apart, with noise between them too.
        let buffer: Vec<u8> = (0..250 * 19).map(|index| (random_bits(1, index, 0) % 97) as u8).collect();
        for (width, height) in [(1, 1), (2, 19), (71, 18)] {
            let image = View::with_stride(&buffer, width, height, 3, 250).unwrap();
            for (smooth, derive) in kernels {
                let size = smooth.len();
                let sobel = |x: usize, y: usize, channel: usize, across: &[f64], down: &[f64]| {
                    let at = |base: usize, tap: usize, size_of_axis: usize| {
                        (base + tap).saturating_sub(size / 2).min(size_of_axis - 1)
                    };
                    let term = |i: usize, j: usize| {
                        across[i]
                            * down[j]
                            * f64::from(image.pixel(at(x, i, width), at(y, j, height))[channel])
                    };
                    (0..size * size).map(|tap| term(tap % size, tap / size)).sum::<f64>()
                        / 2_f64.powi(2 * size as i32 - 3)
                };
                for encoding in [Encoding::Linear, Encoding::Root, Encoding::Sign] {
                    let params = GradientParams { sobel_size: size, encoding, gain: 20.0, dead_zone: 0.5 };
                    let encode = |g: f64| {
                        let size = match encoding {
                            Encoding::Linear => g.abs(),
                            Encoding::Root => g.abs().sqrt(),
                            Encoding::Sign => f64::from(u8::from(g.abs() > 0.5)),
                        };
                        128.0 + (20.0 * size).min(127.0).copysign(g)
                    };
                    for simd in Simd::available() {
                        let found = compute(image, params, ColorSpace::Rgb, simd);
                        for (index, pair) in found.as_slice().chunks(2).enumerate() {
                            let (x, y, channel) = (index / 3 % width, index / 3 / width, index % 3);
                            let expected =
                                [sobel(x, y, channel, derive, smooth), sobel(x, y, channel, smooth, derive)]
                                    .map(encode);
                            assert!(
                                (0..2).all(|axis| (f64::from(pair[axis]) - expected[axis]).abs() <= 0.501),
                                "{params:?} on {simd} at {x}, {y}"
                            );
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn a_grey_picture_has_no_gradient_in_its_colour_channels() {
        let grey = (0..40 * 9).flat_map(|index| [random_bits(2, index, 0) as u8; 3]).collect();
        let image = Plane::from_vec(grey, 40, 9, 3).unwrap();
        let params = GradientParams { encoding: Encoding::Sign, dead_zone: 0.0, ..GradientParams::default() };
        for space in [ColorSpace::Lab, ColorSpace::YCrCb] {
            let found = compute(image.view(), params, space, Simd::detect());
            assert!(found.as_slice().chunks(6).all(|pixel| pixel[2..] == [128; 4]), "{space:?}");
            assert!(found.as_slice().iter().any(|&value| value != 128));
        }
    }

    #[test]
    fn an_even_kernel_and_two_channels_are_refused() {
        assert_eq!(
            Gradients::new(GradientParams { sobel_size: 4, ..GradientParams::default() }).unwrap_err().name(),
            "sobel_size"
        );
        let result = Gradients::new(GradientParams::default()).unwrap().compute(
            Plane::new(3, 3, 2).view(),
            ColorSpace::Rgb,
            &mut Plane::default(),
        );
        assert!(matches!(result, Err(LayoutError::Channels { found: 2, .. })));
    }
}
