use pgmflow_core::support::{
    RowFilter, for_each_band, for_each_row, luma_row, repeat_ends, round_small, split_row, wide_luma,
};
use pgmflow_core::{Plane, Simd, View};

/// Stored units in one grey level.
pub(crate) const SCALE: f32 = 256.0;

/// Repeated pixels on each side, as many as cubic interpolation reaches.
pub(crate) const MARGIN: usize = 2;

/// Values that are filtered at once.
const BLOCK: usize = 32;

/// One weight, repeated: with a single number, the compiler widens the values to 32 bits.
type Tap = [u16; BLOCK];

/// A blurred frame, one plane a channel. In 16-bit fixed point, one load fetches a row of taps.
#[derive(Debug, Default)]
pub(crate) struct Blurred {
    planes: [Plane<u16>; 3],
    channels: usize,
    channel: Plane<u8>,
    luma: Plane<u16>,
}

impl Blurred {
    /// In floats. The paper's presets use this, and a folder that they half filled is finished by a later release, so
    /// its bytes must stay.
    pub(crate) fn load(&mut self, image: View<'_, u8>, color: bool, taps: &[f32], simd: Simd) {
        let (width, height) = image.size();
        self.channels = if color { 3 } else { 1 };
        self.channel.reshape(width, height, 1);
        for (index, plane) in self.planes[..self.channels].iter_mut().enumerate() {
            for_each_row(
                simd,
                self.channel.as_mut_slice(),
                width,
                #[inline(always)]
                |y, out| {
                    if color { split_row(image.row(y), index, out) } else { luma_row(image.row(y), out) }
                },
            );
            let channel = self.channel.view();
            fill_with_margins(
                plane,
                (width, height),
                simd,
                #[inline(always)]
                |(filter, line): &mut (RowFilter, Vec<f32>), y, out| {
                    line.resize(width, 0.0);
                    filter.apply(channel, y, taps, taps, line);
                    out.iter_mut().zip(line).for_each(|(out, value)| *out = round_small(*value * SCALE));
                },
            );
        }
    }

    /// In whole numbers, which is quicker. The luma is not rounded to a grey level: that would double its noise.
    pub(crate) fn load_luma(&mut self, image: View<'_, u8>, taps: &[f32], simd: Simd) {
        let (width, height) = image.size();
        self.channels = 1;
        self.luma.reshape(width, height, 1);
        for_each_row(
            simd,
            self.luma.as_mut_slice(),
            width,
            #[inline(always)]
            |y, out| wide_luma_row(image.row(y), out),
        );
        let taps: Vec<Tap> = taps.iter().map(|tap| [(tap * 65536.0).round() as u16; BLOCK]).collect();
        let (luma, radius) = (self.luma.view(), taps.len() / 2);
        fill_with_margins(
            &mut self.planes[0],
            (width, height),
            simd,
            #[inline(always)]
            |(line, rows): &mut (Vec<u16>, Vec<&[u16]>), y, out| {
                line.resize(width + 2 * radius, 0);
                rows.clear();
                rows.extend((y..y + taps.len()).map(|y| luma.row(y.saturating_sub(radius).min(height - 1))));
                filter(&mut line[radius..][..width], &taps, |k| rows[k]);
                repeat_ends(line, radius);
                filter(out, &taps, |k| &line[k..]);
            },
        );
    }

    /// The planes with their margins.
    pub(crate) fn planes(&self) -> &[Plane<u16>] {
        &self.planes[..self.channels]
    }
}

/// `write` makes a row of the frame, with scratch memory of its own.
fn fill_with_margins<Scratch: Default>(
    plane: &mut Plane<u16>,
    (width, height): (usize, usize),
    simd: Simd,
    write: impl Fn(&mut Scratch, usize, &mut [u16]) + Sync,
) {
    let stride = width + 2 * MARGIN;
    plane.reshape(stride, height + 2 * MARGIN, 1);
    for_each_band(
        simd,
        plane.as_mut_slice(),
        stride,
        #[inline(always)]
        |top, rows| {
            let mut scratch = Scratch::default();
            for (y, out) in (top..).zip(rows.chunks_exact_mut(stride)) {
                write(&mut scratch, y.saturating_sub(MARGIN).min(height - 1), &mut out[MARGIN..][..width]);
                repeat_ends(out, MARGIN);
            }
        },
    );
}

#[inline(always)]
fn wide_luma_row(row: &[u8], out: &mut [u16]) {
    if row.len() == out.len() {
        out.iter_mut().zip(row).for_each(|(out, &grey)| *out = u16::from(grey) << 8);
    } else {
        out.iter_mut().zip(row.as_chunks().0).for_each(|(out, &pixel)| *out = wide_luma(pixel));
    }
}

/// The sum of `source(k)` times `taps[k] / 65536`. Sixteen bits fill a vector with twice as many values as floats do.
#[inline(always)]
fn filter<'a>(out: &mut [u16], taps: &[Tap], source: impl Fn(usize) -> &'a [u16]) {
    let length = out.len();
    if length < BLOCK {
        return (0..length).for_each(|at| filter_block::<1>(out, at, taps, &source));
    }
    // The last block overlaps the one before it, which spares a scalar tail.
    for at in (0..length).step_by(BLOCK) {
        filter_block::<BLOCK>(out, at.min(length - BLOCK), taps, &source);
    }
}

#[inline(always)]
fn filter_block<'a, const N: usize>(
    out: &mut [u16],
    at: usize,
    taps: &[Tap],
    source: &impl Fn(usize) -> &'a [u16],
) {
    // Each product is rounded down.
    let mut sums = [(taps.len() / 2) as u16; N];
    for (k, tap) in taps.iter().enumerate() {
        let values: [u16; N] = source(k)[at..at + N].try_into().expect("the slice has this length");
        for lane in 0..N {
            sums[lane] =
                sums[lane].wrapping_add(((u32::from(values[lane]) * u32::from(tap[lane])) >> 16) as u16);
        }
    }
    out[at..at + N].copy_from_slice(&sums);
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::{gaussian_taps, random_bits};

    use super::*;

    #[test]
    fn the_blur_in_whole_numbers_follows_that_in_floats() {
        let noise = |x, y| random_bits(0, x as u64, y as u64) as u8;
        let images =
            [Plane::from_fn(45, 19, noise), Plane::from_fn(1, 2, noise), Plane::from_fn(70, 3, |_, _| 255)];
        for (image, sigma) in images.iter().flat_map(|image| [0.0, 0.8, 10.0].map(|sigma| (image, sigma))) {
            let (taps, [mut whole, mut floats]) = (gaussian_taps(sigma), <[Blurred; 2]>::default());
            whole.load_luma(image.view(), &taps, Simd::detect());
            floats.load(image.view(), false, &taps, Simd::detect());
            for (found, exact) in whole.planes()[0].as_slice().iter().zip(floats.planes()[0].as_slice()) {
                assert!(
                    f32::from(found.abs_diff(*exact)) < 0.1 * SCALE,
                    "{found} for {exact} at sigma {sigma}"
                );
            }
        }
    }
}
