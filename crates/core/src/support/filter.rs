use crate::View;

/// `out[i] = sum of taps[k] * source(k)[i]`.
#[inline(always)]
pub fn weighted_sum<'a, T: Copy + Into<f32> + 'a>(
    out: &mut [f32],
    taps: &[f32],
    source: impl Fn(usize) -> &'a [T],
) {
    const BLOCK: usize = 64;
    let length = out.len();
    if length < BLOCK {
        return (0..length).for_each(|at| sum_block::<T, 1>(out, at, taps, &source));
    }
    // The last block overlaps the one before it, which spares a scalar tail.
    for at in (0..length).step_by(BLOCK) {
        sum_block::<T, BLOCK>(out, at.min(length - BLOCK), taps, &source);
    }
}

#[inline(always)]
fn sum_block<'a, T: Copy + Into<f32> + 'a, const N: usize>(
    out: &mut [f32],
    at: usize,
    taps: &[f32],
    source: &impl Fn(usize) -> &'a [T],
) {
    let mut sums = [0.0_f32; N];
    for (k, &tap) in taps.iter().enumerate() {
        // A copy cannot overlap the sums, so they stay in registers.
        let values: [T; N] = source(k)[at..at + N].try_into().expect("the slice has this length");
        for lane in 0..N {
            sums[lane] += tap * values[lane].into();
        }
    }
    out[at..at + N].copy_from_slice(&sums);
}

/// A normalised Gaussian, cut where it falls under 1 % of its peak.
pub fn gaussian_taps(sigma: f32) -> Vec<f32> {
    let radius = (3.0 * sigma) as i32;
    if radius == 0 {
        return vec![1.0];
    }
    let bell = |k: i32| (-0.5 * (f64::from(k) / f64::from(sigma)).powi(2)).exp();
    let total: f64 = (-radius..=radius).map(bell).sum();
    (-radius..=radius).map(|k| (bell(k) / total) as f32).collect()
}

/// Fills the `margin` at each end of a line with the nearest value between them.
#[inline(always)]
pub fn repeat_ends<T: Copy>(line: &mut [T], margin: usize) {
    let end = line.len() - margin;
    let (left, right) = (line[margin], line[end - 1]);
    line[..margin].fill(left);
    line[end..].fill(right);
}

/// Applies a separable filter to one row at a time, repeating the border pixels.
#[derive(Debug, Default)]
pub struct RowFilter {
    padded: Vec<f32>,
}

impl RowFilter {
    /// Writes row `y` of the filtered image, all channels, to the start of `out`. Tap counts are odd.
    #[inline(always)]
    pub fn apply<T: Copy + Into<f32>>(
        &mut self,
        image: View<'_, T>,
        y: usize,
        across: &[f32],
        down: &[f32],
        out: &mut [f32],
    ) {
        let channels = image.channels();
        let length = image.width() * channels;
        let margin = across.len() / 2 * channels;
        self.padded.resize(length + 2 * margin, 0.0);
        weighted_sum(
            &mut self.padded[margin..][..length],
            down,
            #[inline(always)]
            |k| image.row((y + k).saturating_sub(down.len() / 2).min(image.height() - 1)),
        );
        for index in 0..margin {
            self.padded[margin - 1 - index] = self.padded[margin - 1 - index + channels];
            self.padded[margin + length + index] = self.padded[margin + length + index - channels];
        }
        let padded = self.padded.as_slice();
        weighted_sum(
            &mut out[..length],
            across,
            #[inline(always)]
            |k| &padded[k * channels..],
        );
    }
}
