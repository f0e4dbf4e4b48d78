//! Sobel kernels of up to 7 taps in whole numbers. Floats give the same values, more slowly.

use pgmflow_core::View;

/// The taps of smoothing and of the derivative, from the middle outwards.
const fn taps(radius: usize) -> [[i16; 4]; 2] {
    match radius {
        1 => [[2, 1, 0, 0], [0, 1, 0, 0]],
        2 => [[6, 4, 1, 0], [0, 2, 1, 0]],
        _ => [[20, 15, 6, 1], [0, 5, 4, 1]],
    }
}

#[derive(Default)]
pub(crate) struct SmallSobel {
    /// A row that is smoothed down the columns, and one that is differentiated; both with repeated ends.
    rows: [Vec<i16>; 2],
}

impl SmallSobel {
    /// Writes the derivatives in x and y of row `y`, for a kernel of `2 * RADIUS + 1` taps.
    #[inline(always)]
    pub(crate) fn apply<const RADIUS: usize>(
        &mut self,
        image: View<'_, u8>,
        y: usize,
        [along_x, along_y]: [&mut [f32]; 2],
    ) {
        let [smooth, derive] = const { taps(RADIUS) };
        let (channels, length) = (image.channels(), along_x.len());
        let margin = RADIUS * channels;
        let [smoothed, derived] = &mut self.rows;
        smoothed.resize(length + 2 * margin, 0);
        derived.resize(length + 2 * margin, 0);

        let middle = &image.row(y)[..length];
        let mut around = [[middle; 2]; RADIUS];
        for (k, around) in (1..).zip(&mut around) {
            *around = [
                &image.row(y.saturating_sub(k))[..length],
                &image.row((y + k).min(image.height() - 1))[..length],
            ];
        }
        let (sums, differences) = (&mut smoothed[margin..][..length], &mut derived[margin..][..length]);
        for x in 0..length {
            let (mut sum, mut difference) = (smooth[0] * i16::from(middle[x]), 0);
            for k in 0..RADIUS {
                let (above, below) = (i16::from(around[k][0][x]), i16::from(around[k][1][x]));
                sum += smooth[k + 1] * (below + above);
                difference += derive[k + 1] * (below - above);
            }
            (sums[x], differences[x]) = (sum, difference);
        }
        for row in [&mut *smoothed, &mut *derived] {
            for index in 0..margin {
                row[margin - 1 - index] = row[margin - 1 - index + channels];
                row[margin + length + index] = row[margin + length + index - channels];
            }
        }
        across::<RADIUS>(smoothed, channels, derive, -1, along_x);
        across::<RADIUS>(derived, channels, smooth, 1, along_y);
    }
}

/// Filters a padded row. The taps on the left are those on the right times `sign`.
#[inline(always)]
fn across<const RADIUS: usize>(row: &[i16], channels: usize, taps: [i16; 4], sign: i16, out: &mut [f32]) {
    let (length, scale) = (out.len(), 1.0 / (1 << (4 * RADIUS - 1)) as f32);
    let middle = &row[RADIUS * channels..][..length];
    let mut around = [[middle; 2]; RADIUS];
    for (k, around) in (1..).zip(&mut around) {
        *around = [&row[(RADIUS - k) * channels..][..length], &row[(RADIUS + k) * channels..][..length]];
    }
    for x in 0..length {
        let (mut narrow, mut wide) =
            (taps[0].wrapping_mul(middle[x]), f32::from(taps[0]) * f32::from(middle[x]));
        for k in 0..RADIUS {
            let pair = around[k][1][x] + sign * around[k][0][x];
            narrow = narrow.wrapping_add(taps[k + 1].wrapping_mul(pair));
            wide += f32::from(taps[k + 1]) * f32::from(pair);
        }
        // Only the largest kernel overflows 16 bits.
        out[x] = scale * if RADIUS < 3 { f32::from(narrow) } else { wide };
    }
}
