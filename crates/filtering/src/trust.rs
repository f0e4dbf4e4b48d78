//! Occlusion and confidence of dense flow.

use pgmflow_core::support::{RowFilter, check_same_size, for_each_band, for_each_row, gaussian_taps};
use pgmflow_core::{FlowField, LayoutError, Match, Plane, Simd, View};

/// Side of the blocks in which matches are counted.
const BLOCK: usize = 4;

/// One sign of error counts up to this many pixels.
const MAX_ERROR: f32 = 100.0;

/// Judges dense flow by the frames, the flow back and the matches. Reuses its scratch memory.
#[derive(Debug, Default)]
pub struct TrustEstimator {
    simd: Simd,
    /// The weight of the matches in each block, up to one, before and after smoothing.
    matched: Plane<f32>,
    coverage: Plane<f32>,
    /// For each pixel: the evidence of occlusion, the expected error and the texture, before smoothing.
    cues: Plane<f32>,
}

impl TrustEstimator {
    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Writes 255 to `occlusion` where a pixel of the first frame cannot be seen in the second and
    /// 0 elsewhere, and a rank from 0 (least sure) to 1 to `confidence`. With no matches it is 0.
    pub fn judge(
        &mut self,
        [first, second]: [View<'_, u8>; 2],
        [forward, backward]: [&FlowField; 2],
        matches: &[Match],
        occlusion: &mut Plane<u8>,
        confidence: &mut Plane<f32>,
    ) -> Result<(), LayoutError> {
        for size in [second.size(), forward.size(), backward.size()] {
            check_same_size(first.size(), size)?;
        }
        let (width, height) = first.size();
        self.measure_coverage(matches, width, height);
        let coverage = &self.coverage;
        self.cues.reshape(width, height, 3);
        for_each_row(Simd::PORTABLE, self.cues.as_mut_slice(), 3 * width, |y, cues| {
            for (x, (cues, &[u, v])) in cues.as_chunks_mut().0.iter_mut().zip(forward.row(y)).enumerate() {
                let (right, below) = ((x + 1).min(width - 1), (y + 1).min(height - 1));
                let texture = difference(first.pixel(x, y), first.pixel(right, y))
                    + difference(first.pixel(x, y), first.pixel(x, below));
                let (to_x, to_y, speed) = (x as f32 + u + 0.5, y as f32 + v + 0.5, length([u, v]));
                if !((0.0..width as f32).contains(&to_x) && (0.0..height as f32).contains(&to_y)) {
                    *cues = [1.5, (9.0 + 0.9 * speed).min(MAX_ERROR), texture];
                    continue;
                }
                let (to_x, to_y) = (to_x as usize, to_y as usize);
                let apart = |[other_u, other_v]: [f32; 2]| length([u - other_u, v - other_v]).min(MAX_ERROR);
                let miss = apart(backward.at(to_x, to_y).map(|part| -part));
                let mismatch = difference(first.pixel(x, y), second.pixel(to_x, to_y));
                let step = apart(forward.at(right, y)) + apart(forward.at(x, below));
                let lone = 1.0 - coverage.row(y / BLOCK)[x / BLOCK];
                // The factors are fitted to Sintel's masks and errors. Each sign of occlusion saturates,
                // so that no single one decides.
                *cues = [
                    0.5 * miss / (miss + 20.0) + 0.87 * mismatch / (mismatch + 15.0) + 0.2 * lone,
                    miss + 0.02 * mismatch + 0.5 * lone + 0.01 * speed + 3.0 * step,
                    texture,
                ];
            }
        });

        smooth(
            self.simd,
            self.cues.view(),
            0.8,
            occlusion,
            |[evidence, _, _]| if evidence > 0.64 { 255 } else { 0 },
        );
        let ceiling = if matches.is_empty() { 0.0 } else { 1.0 };
        smooth(self.simd, self.cues.view(), 2.0, confidence, |[_, error, texture]| {
            ceiling * texture / (texture + 0.02) / (1.0 + error)
        });
        Ok(())
    }

    fn measure_coverage(&mut self, matches: &[Match], width: usize, height: usize) {
        self.matched.reshape(width.div_ceil(BLOCK), height.div_ceil(BLOCK), 1);
        self.matched.as_mut_slice().fill(0.0);
        for found in matches.iter().filter(|found| found.is_inside(width, height)) {
            let [x, y] = found.first();
            let block = &mut self.matched.row_mut(y as usize / BLOCK)[x as usize / BLOCK];
            *block = (*block + found.weight()).min(1.0);
        }
        smooth(self.simd, self.matched.view(), 0.7, &mut self.coverage, |[share]| share);
    }
}

/// The mean over the channels.
fn difference(a: &[u8], b: &[u8]) -> f32 {
    a.iter().zip(b).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / a.len() as f32
}

fn length([x, y]: [f32; 2]) -> f32 {
    (x * x + y * y).sqrt()
}

/// Blurs an image of `N` channels and maps each pixel to `out`.
fn smooth<T: Copy + Default + Send, const N: usize>(
    simd: Simd,
    image: View<'_, f32>,
    sigma: f32,
    out: &mut Plane<T>,
    map: impl Fn([f32; N]) -> T + Sync,
) {
    let (taps, width) = (gaussian_taps(sigma), image.width());
    out.reshape(width, image.height(), 1);
    for_each_band(
        simd,
        out.as_mut_slice(),
        width,
        #[inline(always)]
        |top, rows| {
            let (mut filter, mut blurred) = (RowFilter::default(), vec![0.0; N * width]);
            for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
                filter.apply(image, y, &taps, &taps, &mut blurred);
                row.iter_mut().zip(blurred.as_chunks().0).for_each(|(out, pixel)| *out = map(*pixel));
            }
        },
    );
}
