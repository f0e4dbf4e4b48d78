//! Occlusion and confidence of dense flow.

use pgmflow_core::support::{RowFilter, check_same_size, for_each_band, for_each_row, gaussian_taps};
use pgmflow_core::{FlowField, LayoutError, Plane, Simd, View};

/// Judges dense flow by the flow back and by the frames, reusing its scratch memory.
#[derive(Debug, Default)]
pub struct TrustEstimator {
    /// For each pixel of the first frame, how many pixels of the second come from it.
    arrivals: Plane<f32>,
    /// The evidence of occlusion and the expected error, before smoothing.
    cues: Plane<f32>,
}

impl TrustEstimator {
    /// Writes 255 to `occlusion` where a pixel of the first frame cannot be seen in the second and
    /// 0 elsewhere, and a rank from 0 (least sure) to 1 to `confidence`.
    pub fn judge(
        &mut self,
        [first, second]: [View<'_, u8>; 2],
        [forward, backward]: [&FlowField; 2],
        occlusion: &mut Plane<u8>,
        confidence: &mut Plane<f32>,
    ) -> Result<(), LayoutError> {
        for size in [second.size(), forward.size(), backward.size()] {
            check_same_size(first.size(), size)?;
        }
        let (width, height) = first.size();
        self.count_arrivals(backward);
        let arrivals = &self.arrivals;
        let (w_miss, w_photo, w_gap, w_speed, c_photo, c_gap, c_speed, c_edge) =
            (0.5_f32, 0.3_f32, 0.6_f32, 0.02_f32, 0.02_f32, 0.3_f32, 0.01_f32, 0.5_f32);
        let (photo_scale, miss_scale) = (15.0_f32, 1.5_f32);
        self.cues.reshape(width, height, 2);
        for_each_row(Simd::PORTABLE, self.cues.as_mut_slice(), 2 * width, |y, cues| {
            for (x, (cues, &[u, v])) in cues.as_chunks_mut().0.iter_mut().zip(forward.row(y)).enumerate() {
                let (to_x, to_y) = (x as f32 + u + 0.5, y as f32 + v + 0.5);
                let speed = length([u, v]);
                if !((0.0..width as f32).contains(&to_x) && (0.0..height as f32).contains(&to_y)) {
                    *cues = [1.5, (1.0 + 0.1 * speed).min(100.0)];
                    continue;
                }
                let (to_x, to_y) = (to_x as usize, to_y as usize);
                let [back_u, back_v] = backward.at(to_x, to_y);
                let miss = length([u + back_u, v + back_v]).min(100.0);
                let differences = first
                    .pixel(x, y)
                    .iter()
                    .zip(second.pixel(to_x, to_y))
                    .map(|(a, b)| f32::from(a.abs_diff(*b)));
                let mismatch = differences.sum::<f32>() / first.channels() as f32;
                let gap = (1.0 - arrivals.row(y + 1)[x + 1]).max(0.0);
                let (right, below) =
                    (forward.at((x + 1).min(width - 1), y), forward.at(x, (y + 1).min(height - 1)));
                let step =
                    (length([right[0] - u, right[1] - v]) + length([below[0] - u, below[1] - v])).min(100.0);
                *cues = [
                    w_miss * miss / (miss + miss_scale + w_speed * speed)
                        + w_photo * mismatch / (mismatch + photo_scale)
                        + w_gap * gap,
                    miss + c_photo * mismatch + c_gap * gap + c_speed * speed + c_edge * step,
                ];
            }
        });
        occlusion.reshape(width, height, 1);
        confidence.reshape(width, height, 1);
        let threshold = 0.7_f32;
        smooth(
            self.cues.view(),
            0,
            1.2_f32,
            occlusion,
            |evidence| if evidence > threshold { 255 } else { 0 },
        );
        smooth(self.cues.view(), 1, 2.0_f32, confidence, |error| 1.0 / (1.0 + error));
        Ok(())
    }

    /// Spreads each pixel of the second frame over the four of the first that it comes from. The plane
    /// has a margin of one pixel.
    fn count_arrivals(&mut self, backward: &FlowField) {
        let (width, height) = backward.size();
        self.arrivals.reshape(width + 2, height + 2, 1);
        self.arrivals.as_mut_slice().fill(0.0);
        for y in 0..height {
            for (x, [u, v]) in backward.row(y).iter().enumerate() {
                let (at_x, at_y) = ((x + 1) as f32 + u, (y + 1) as f32 + v);
                if (0.0..(width + 1) as f32).contains(&at_x) && (0.0..(height + 1) as f32).contains(&at_y) {
                    let (left, top) = (at_x as u32, at_y as u32);
                    let (along, down) = (at_x - left as f32, at_y - top as f32);
                    for (y, share) in [(top, 1.0 - down), (top + 1, down)] {
                        let pair = &mut self.arrivals.row_mut(y as usize)[left as usize..][..2];
                        pair[0] += share * (1.0 - along);
                        pair[1] += share * along;
                    }
                }
            }
        }
    }
}

fn length([x, y]: [f32; 2]) -> f32 {
    (x * x + y * y).sqrt()
}

/// Blurs one channel of the cues and maps it to `out`.
fn smooth<T: Copy + Send>(
    cues: View<'_, f32>,
    channel: usize,
    sigma: f32,
    out: &mut Plane<T>,
    map: impl Fn(f32) -> T + Sync,
) {
    let (taps, width) = (gaussian_taps(sigma), cues.width());
    for_each_band(Simd::PORTABLE, out.as_mut_slice(), width, |top, rows| {
        let (mut filter, mut blurred) = (RowFilter::default(), vec![0.0; 2 * width]);
        for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
            filter.apply(cues, y, &taps, &taps, &mut blurred);
            row.iter_mut().zip(blurred.as_chunks::<2>().0).for_each(|(out, cues)| *out = map(cues[channel]));
        }
    });
}
