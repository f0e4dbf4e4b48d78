//! How well the texture around a point pins down a match.

use pgmflow_core::support::{RowFilter, for_each_band, for_each_row, gaussian_taps, lab_row};
use pgmflow_core::{Plane, Simd, View};

const IMAGE_SIGMA: f32 = 0.8;
const TENSOR_SIGMA: f32 = 1.0;

/// The structure tensor of an image in CIELab.
#[derive(Debug, Default)]
pub(crate) struct Saliency {
    lab: Plane<u8>,
    blurred: Plane<f32>,
    products: Plane<f32>,
    tensor: Plane<f32>,
}

impl Saliency {
    pub(crate) fn compute(&mut self, image: View<'_, u8>, simd: Simd) {
        let (width, height, channels) = (image.width(), image.height(), image.channels());
        self.lab.reshape(width, height, channels);
        for_each_row(
            simd,
            self.lab.as_mut_slice(),
            width * channels,
            #[inline(always)]
            |y, out| lab_row(image.row(y), channels, out),
        );
        blur(self.lab.view(), IMAGE_SIGMA, simd, &mut self.blurred);

        let blurred = self.blurred.view();
        self.products.reshape(width, height, 3);
        for_each_band(
            simd,
            self.products.as_mut_slice(),
            3 * width,
            #[inline(always)]
            |top, rows| {
                const DERIVE: [f32; 3] = [-0.5, 0.0, 0.5];
                // Lightness is stored times 2.55.
                const SCALES: [f32; 3] = [1.0 / 2.55, 1.0, 1.0];
                let mut filter = RowFilter::default();
                let (mut along_x, mut along_y) = (vec![0.0; width * channels], vec![0.0; width * channels]);
                for (y, out) in (top..).zip(rows.chunks_exact_mut(3 * width)) {
                    filter.apply(blurred, y, &DERIVE, &[1.0], &mut along_x);
                    filter.apply(blurred, y, &[1.0], &DERIVE, &mut along_y);
                    let pixels = along_x.chunks_exact(channels).zip(along_y.chunks_exact(channels));
                    for (out, (along_x, along_y)) in out.as_chunks_mut::<3>().0.iter_mut().zip(pixels) {
                        *out = along_x.iter().zip(along_y).zip(SCALES).fold(
                            [0.0; 3],
                            |[xx, xy, yy], ((x, y), scale)| {
                                let (x, y) = (x * scale, y * scale);
                                [xx + x * x, xy + x * y, yy + y * y]
                            },
                        );
                    }
                }
            },
        );
        blur(self.products.view(), TENSOR_SIGMA, simd, &mut self.tensor);
    }

    /// The root of the tensor's smaller eigenvalue.
    pub(crate) fn at(&self, (x, y): (usize, usize)) -> f32 {
        let [xx, xy, yy] = self.tensor.row(y).as_chunks().0[x];
        let (mean, half_gap) = (0.5 * (xx + yy), 0.5 * (xx - yy));
        (mean - (half_gap * half_gap + xy * xy).sqrt()).max(0.0).sqrt()
    }
}

fn blur<T: Copy + Into<f32> + Sync>(image: View<'_, T>, sigma: f32, simd: Simd, out: &mut Plane<f32>) {
    let (taps, length) = (gaussian_taps(sigma), image.width() * image.channels());
    out.reshape(image.width(), image.height(), image.channels());
    for_each_band(
        simd,
        out.as_mut_slice(),
        length,
        #[inline(always)]
        |top, rows| {
            let mut filter = RowFilter::default();
            for (y, out) in (top..).zip(rows.chunks_exact_mut(length)) {
                filter.apply(image, y, &taps, &taps, out);
            }
        },
    );
}
