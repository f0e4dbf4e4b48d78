use pgmflow_core::support::{RowFilter, check_range, check_rule, for_each_band};
use pgmflow_core::{LayoutError, ParameterError, Plane, Simd, View};
use serde::{Deserialize, Serialize};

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
        space.convert_with(self.simd, image, &mut self.converted)?;
        let source = self.converted.view();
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
                let mut filter = RowFilter::default();
                let (mut along_x, mut along_y) = (vec![0.0; length], vec![0.0; length]);
                for (y, out) in (top..).zip(rows.chunks_exact_mut(2 * length)) {
                    filter.apply(source, y, derive, smooth, &mut along_x);
                    filter.apply(source, y, smooth, derive, &mut along_y);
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
