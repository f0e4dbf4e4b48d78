use pgmflow_core::support::{RowFilter, gaussian_taps};
use pgmflow_core::{FlowField, Plane};
use rayon::prelude::*;

const BLOCK: usize = 16;

/// Pixels between the two vectors whose difference is one sample of the slope.
const SPAN: usize = 4;

/// The reach of the mean, in blocks.
const SIGMA: f32 = 1.3;

/// How far a sample may lie from zero in the first pass, and from that pass's mean in the second.
const TOLERANCES: [f32; 2] = [0.3, 0.04];

/// The slope of the flow in each block, leaving out motion boundaries. On a slanted surface,
/// smoothness then holds the flow to a plane instead of flattening it.
#[derive(Debug, Default)]
pub(crate) struct Slopes {
    /// Weighted sums of `du/dx, dv/dx, du/dy, dv/dy`, then the weight.
    sums: Plane<f32>,
    means: Plane<f32>,
}

impl Slopes {
    pub(crate) fn measure(&mut self, flow: &FlowField) {
        let (width, height) = flow.size();
        let (columns, rows) = (width.div_ceil(BLOCK), height.div_ceil(BLOCK));
        self.sums.reshape(columns, rows, 5);
        let (means, taps) = (&mut self.means, gaussian_taps(SIGMA));
        means.reshape(columns, rows, 5);
        means.as_mut_slice().fill(0.0);
        for sharp in TOLERANCES.map(|tolerance| tolerance.powi(-2)) {
            let guesses = &*means;
            self.sums.as_mut_slice().par_chunks_mut(5 * columns).enumerate().for_each(|(row, sums)| {
                sums.fill(0.0);
                for y in (row * BLOCK..height.saturating_sub(SPAN).min((row + 1) * BLOCK)).step_by(SPAN) {
                    let (line, below) = (flow.row(y), flow.row(y + SPAN));
                    for x in (0..width.saturating_sub(SPAN)).step_by(SPAN) {
                        let (here, right, below) = (line[x], line[x + SPAN], below[x]);
                        let slope =
                            [right[0] - here[0], right[1] - here[1], below[0] - here[0], below[1] - here[1]]
                                .map(|change| change / SPAN as f32);
                        let guess = &guesses.row(row)[5 * (x / BLOCK)..][..4];
                        let miss = 1.0
                            + sharp * slope.iter().zip(guess).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
                        let weight = 1.0 / (miss * miss);
                        let sums = &mut sums[5 * (x / BLOCK)..][..5];
                        sums.iter_mut().zip(slope).for_each(|(sum, slope)| *sum += weight * slope);
                        sums[4] += weight;
                    }
                }
            });
            let mut filter = RowFilter::default();
            for row in 0..rows {
                let means = means.row_mut(row);
                filter.apply(self.sums.view(), row, &taps, &taps, means);
                for mean in means.as_chunks_mut::<5>().0 {
                    *mean = mean.map(|sum| sum / (mean[4] + 0.01));
                }
            }
        }
    }

    /// `du/dx, dv/dx, du/dy, dv/dy` near a pixel.
    #[inline(always)]
    pub(crate) fn at(&self, x: usize, y: usize) -> [f32; 4] {
        let [ux, vx, uy, vy, _] =
            self.means.row(y / BLOCK).as_chunks().0[(x / BLOCK).min(self.means.width() - 1)];
        [ux, vx, uy, vy]
    }
}
