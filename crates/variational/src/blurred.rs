use pgmflow_core::support::{RowFilter, for_each_band, for_each_row, luma_row, round_small, split_row};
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
    channel: Plane<u8>,
}

impl Blurred {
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
            let (channel, stride) = (self.channel.view(), width + 2 * MARGIN);
            plane.reshape(stride, height + 2 * MARGIN, 1);
            for_each_band(
                simd,
                plane.as_mut_slice(),
                stride,
                #[inline(always)]
                |top, rows| {
                    let (mut filter, mut blurred) = (RowFilter::default(), vec![0.0; width]);
                    for (y, out) in (top..).zip(rows.chunks_exact_mut(stride)) {
                        filter.apply(
                            channel,
                            y.saturating_sub(MARGIN).min(height - 1),
                            taps,
                            taps,
                            &mut blurred,
                        );
                        for (out, value) in out[MARGIN..].iter_mut().zip(&blurred) {
                            *out = round_small(value * SCALE);
                        }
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
