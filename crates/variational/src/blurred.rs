use pgmflow_core::support::{for_each_band, for_each_row, wide_luma};
use pgmflow_core::{Plane, Simd, View};

/// Stored units in one grey level.
pub(crate) const SCALE: f32 = 256.0;

/// Repeated pixels on each side, as many as cubic interpolation reaches.
pub(crate) const MARGIN: usize = 2;

/// A blurred frame, one plane a channel. In 16-bit fixed point, one load fetches a row of taps.
#[derive(Debug, Default)]
pub(crate) struct Blurred {
    planes: [Plane<u16>; 3],
    channels: usize,
    channel: Plane<u16>,
}

impl Blurred {
    pub(crate) fn load(&mut self, image: View<'_, u8>, color: bool, taps: &[f32], simd: Simd) {
        let (width, height) = image.size();
        self.channels = if color { 3 } else { 1 };
        self.channel.reshape(width, height, 1);
        let taps: Vec<u16> = taps.iter().map(|tap| (tap * 65536.0).round() as u16).collect();
        let radius = taps.len() / 2;
        for (index, plane) in self.planes[..self.channels].iter_mut().enumerate() {
            for_each_row(
                simd,
                self.channel.as_mut_slice(),
                width,
                #[inline(always)]
                |y, out| load_row(image.row(y), color.then_some(index), out),
            );
            let (channel, stride) = (self.channel.view(), width + 2 * MARGIN);
            plane.reshape(stride, height + 2 * MARGIN, 1);
            for_each_band(
                simd,
                plane.as_mut_slice(),
                stride,
                #[inline(always)]
                |top, rows| {
                    let mut line = vec![0; width + 2 * radius];
                    for (y, out) in (top..).zip(rows.chunks_exact_mut(stride)) {
                        let y = y.saturating_sub(MARGIN).min(height - 1);
                        let row = |k: usize| channel.row((y + k).saturating_sub(radius).min(height - 1));
                        filter(&mut line[radius..][..width], &taps, row);
                        let (left, right) = (line[radius], line[radius + width - 1]);
                        line[..radius].fill(left);
                        line[radius + width..].fill(right);
                        filter(&mut out[MARGIN..][..width], &taps, |k| &line[k..]);
                        let (left, right) = (out[MARGIN], out[MARGIN + width - 1]);
                        out[..MARGIN].fill(left);
                        out[MARGIN + width..].fill(right);
                    }
                },
            );
        }
    }

    /// The planes with their margins.
    pub(crate) fn planes(&self) -> &[Plane<u16>] {
        &self.planes[..self.channels]
    }
}

/// One channel of an RGB row, or else the luma, which is not rounded to a grey level: that would double its noise.
#[inline(always)]
fn load_row(row: &[u8], channel: Option<usize>, out: &mut [u16]) {
    let pixels = row.as_chunks::<3>().0;
    match channel {
        _ if row.len() == out.len() => {
            out.iter_mut().zip(row).for_each(|(out, &grey)| *out = u16::from(grey) << 8)
        }
        Some(channel) => {
            out.iter_mut().zip(pixels).for_each(|(out, pixel)| *out = u16::from(pixel[channel]) << 8)
        }
        None => out.iter_mut().zip(pixels).for_each(|(out, &pixel)| *out = wide_luma(pixel)),
    }
}

/// The sum of `source(k)` times `taps[k] / 65536`. Sixteen bits fill a vector with twice as many values as floats do.
#[inline(always)]
fn filter<'a>(out: &mut [u16], taps: &[u16], source: impl Fn(usize) -> &'a [u16]) {
    // Each product is rounded down.
    out.fill((taps.len() / 2) as u16);
    for (k, &tap) in taps.iter().enumerate() {
        for (sum, &value) in out.iter_mut().zip(source(k)) {
            *sum = sum.wrapping_add(((u32::from(value) * u32::from(tap)) >> 16) as u16);
        }
    }
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::{RowFilter, gaussian_taps, random_bits};

    use super::*;

    #[test]
    fn the_blur_in_whole_numbers_follows_that_in_floats() {
        let noise = |x, y| random_bits(0, x as u64, y as u64) as u8;
        let images =
            [Plane::from_fn(45, 19, noise), Plane::from_fn(1, 2, noise), Plane::from_fn(70, 3, |_, _| 255)];
        for (image, sigma) in images.iter().flat_map(|image| [0.0, 0.8, 10.0].map(|sigma| (image, sigma))) {
            let (taps, mut blurred, mut exact) =
                (gaussian_taps(sigma), Blurred::default(), vec![0.0; image.width()]);
            blurred.load(image.view(), false, &taps, Simd::detect());
            for y in 0..image.height() {
                RowFilter::default().apply(image.view(), y, &taps, &taps, &mut exact);
                for (&found, exact) in blurred.planes()[0].row(y + MARGIN)[MARGIN..].iter().zip(&exact) {
                    assert!(
                        (f32::from(found) / SCALE - exact).abs() < 0.1,
                        "{found} for {exact} at sigma {sigma}"
                    );
                }
            }
        }
    }
}
