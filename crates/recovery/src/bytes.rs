//! Padded planes of bytes, and arithmetic on runs of them that the compiler turns into vectors.

use pgmflow_core::support::{for_each_row, repeat_ends, split_row};
use pgmflow_core::{Plane, Simd, View};

/// Pixels around the frame, so that a window at its rim needs no clipping.
pub(crate) const PAD: usize = 48;

/// The layout that all planes of a pair share. A pixel is known by its index.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Layout {
    #[inline(always)]
    pub(crate) fn stride(self) -> usize {
        self.width + 2 * PAD
    }

    #[inline(always)]
    pub(crate) fn index(self, [x, y]: [i32; 2]) -> usize {
        (y + PAD as i32) as usize * self.stride() + (x + PAD as i32) as usize
    }

    #[inline(always)]
    pub(crate) fn contains(self, [x, y]: [i32; 2]) -> bool {
        (x as usize) < self.width && (y as usize) < self.height
    }

    pub(crate) fn shape(self, plane: &mut Plane<u8>) {
        plane.reshape(self.stride(), self.height + 2 * PAD, 1);
    }
}

/// One plane for each channel, with the border pixels repeated.
pub(crate) fn split(image: View<'_, u8>, layout: Layout, simd: Simd, planes: &mut [Plane<u8>; 3]) {
    let Layout { width, height } = layout;
    for (channel, plane) in planes.iter_mut().enumerate().take(image.channels()) {
        layout.shape(plane);
        for_each_row(
            simd,
            plane.as_mut_slice(),
            layout.stride(),
            #[inline(always)]
            |y, out| {
                let row = image.row(y.saturating_sub(PAD).min(height - 1));
                match image.channels() {
                    1 => out[PAD..][..width].copy_from_slice(row),
                    _ => split_row(row, channel, &mut out[PAD..][..width]),
                }
                repeat_ends(out, PAD);
            },
        );
    }
}

#[inline(always)]
pub(crate) fn run<const N: usize>(plane: &[u8], at: usize) -> [u8; N] {
    plane[at..at + N].try_into().expect("the slice has this length")
}

#[inline(always)]
pub(crate) fn combine<const N: usize>(mut a: [u8; N], b: [u8; N], with: impl Fn(u8, u8) -> u8) -> [u8; N] {
    for index in 0..N {
        a[index] = with(a[index], b[index]);
    }
    a
}

/// `u8::abs_diff` widens its arguments, and is then not vectorised as bytes.
#[inline(always)]
pub(crate) fn distance(a: u8, b: u8) -> u8 {
    a.max(b) - a.min(b)
}

/// The values that a run of the first frame takes within half a pixel. A sample of the second frame that
/// lies between them may be the same point, so whole-pixel motions can be compared without interpolating.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<const N: usize> {
    low: [u8; N],
    high: [u8; N],
}

impl<const N: usize> Bounds<N> {
    pub(crate) const EMPTY: Self = Self { low: [0; N], high: [0; N] };

    #[inline(always)]
    pub(crate) fn new(plane: &[u8], at: usize, stride: usize) -> Self {
        let own = run(plane, at);
        let (mut low, mut high) = (own, own);
        for at in [at - 1, at + 1, at - stride, at + stride] {
            (low, high) = (combine(low, run(plane, at), u8::min), combine(high, run(plane, at), u8::max));
        }
        let mean = |a: u8, b: u8| ((u16::from(a) + u16::from(b) + 1) >> 1) as u8;
        Self { low: combine(low, own, mean), high: combine(high, own, mean) }
    }

    /// How far each value lies outside.
    #[inline(always)]
    pub(crate) fn miss(&self, values: [u8; N]) -> [u8; N] {
        let (under, over) =
            (combine(self.low, values, u8::saturating_sub), combine(values, self.high, u8::saturating_sub));
        combine(under, over, u8::max)
    }
}

/// The largest difference of any channel between a run and a colour.
#[inline(always)]
pub(crate) fn unlike<const N: usize, const C: usize>(
    planes: [&[u8]; C],
    at: usize,
    color: [u8; C],
) -> [u8; N] {
    let mut most = [0; N];
    for channel in 0..C {
        most = combine(most, combine(run(planes[channel], at), [color[channel]; N], distance), u8::max);
    }
    most
}

/// The largest [`Bounds::miss`] of any channel.
#[inline(always)]
pub(crate) fn misfit<const N: usize, const C: usize>(
    bounds: &[Bounds<N>; C],
    planes: [&[u8]; C],
    at: usize,
) -> [u8; N] {
    let mut most = [0; N];
    for channel in 0..C {
        most = combine(most, bounds[channel].miss(run(planes[channel], at)), u8::max);
    }
    most
}
