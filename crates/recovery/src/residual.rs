//! What the flow leaves unexplained, in both frames.

use fearless_simd::{dispatch, prelude::*, u8x32, u32x16};
use pgmflow_core::support::{BAND_ROWS, for_each_band, level, prefetch, round_fast};
use pgmflow_core::{FlowField, Plane, Simd, View};
use rayon::prelude::*;

use crate::arrivals::{Arrivals, to_flags};
use crate::bytes::{Bounds, Layout, PAD, combine, run, split};
use crate::noise;

const RUN: usize = 32;

/// The frames of `C` channels, and what the flow leaves of them.
#[derive(Clone, Copy)]
pub(crate) struct Sheets<'a, const C: usize> {
    pub(crate) layout: Layout,
    pub(crate) first: [&'a [u8]; C],
    pub(crate) second: [&'a [u8]; C],
    /// By how many grey levels each pixel of the first frame differs from where it goes.
    pub(crate) misfit: &'a [u8],
    /// 1 where no pixel that fits arrives in the second frame, else 0.
    pub(crate) vacant: &'a [u8],
    /// A misfit up to this is noise; 1 to 60.
    pub(crate) noise: u8,
}

#[derive(Debug, Default)]
pub(crate) struct Residual {
    frames: [[Plane<u8>; 3]; 2],
    misfit: Plane<u8>,
    arrivals: Arrivals,
    vacant: Plane<u8>,
}

impl Residual {
    /// None if the tolerance would have to rise above the second.
    pub(crate) fn measure<const C: usize>(
        &mut self,
        frames: [View<'_, u8>; 2],
        flow: &FlowField,
        [tolerance, max_tolerance]: [u8; 2],
        simd: Simd,
    ) -> Option<Sheets<'_, C>> {
        let noise = noise::measure::<C>(frames, flow, tolerance);
        if noise > max_tolerance {
            return None;
        }
        let layout = Layout { width: flow.width(), height: flow.height() };
        let (Layout { width, height }, stride) = (layout, layout.stride());
        self.frames.iter_mut().zip(frames).for_each(|(planes, frame)| split(frame, layout, simd, planes));
        let [first, second] = self
            .frames
            .each_ref()
            .map(|planes| std::array::from_fn::<_, C, _>(|channel| planes[channel].as_slice()));

        layout.shape(&mut self.misfit);
        layout.shape(&mut self.vacant);
        self.arrivals.reset(self.misfit.as_slice().len());
        let arrivals = &self.arrivals;
        let bands = self.misfit.as_mut_slice().par_chunks_mut(BAND_ROWS * stride).enumerate();
        bands.with_max_len(1).for_each(|(band, rows)| {
            rows.fill(0);
            // The first is spare, so that each has one before it.
            let mut targets = vec![0; 1 + width.next_multiple_of(RUN)];
            let mut marker = arrivals.marker();
            dispatch!(level(simd), simd => for (y, out) in (band * BAND_ROWS..).zip(rows.chunks_exact_mut(stride)) {
                let Some(y) = y.checked_sub(PAD).filter(|&y| y < height) else { continue };
                aim(layout, y, flow.row(y), &mut targets[1..]);
                let below = flow.row((y + 1).min(height - 1));
                for x in (0..width).step_by(RUN) {
                    prefetch(&below[x..width.min(x + RUN)]);
                    let spans = Spans::new(simd, &targets[x..=x + RUN]);
                    let misfit = compare(first, second, layout.index([x as i32, y as i32]), stride, spans);
                    let fits = u8x32::from_slice(simd, &misfit).simd_le(noise).to_bitmask() as u32;
                    let out = &mut out[PAD + x..][..RUN];
                    out.copy_from_slice(&misfit);
                    for (start, end, target) in spans {
                        if target == 0 {
                            out[start..end].fill(0);
                        } else {
                            marker.mark(target, fits << (RUN - end) >> (RUN - end + start));
                        }
                    }
                }
            });
        });
        for_each_band(
            simd,
            self.vacant.as_mut_slice(),
            stride,
            #[inline(always)]
            |top, rows| {
                rows.fill(0);
                for (y, out) in (top..)
                    .zip(rows.chunks_exact_mut(stride))
                    .filter(|(y, _)| (PAD..PAD + height).contains(y))
                {
                    for x in (PAD..PAD + width).step_by(RUN) {
                        // Where the flow spreads it skips single rows and columns, which are not vacant.
                        let taken = arrivals.read(y * stride + x) | arrivals.read((y + 1) * stride + x);
                        out[x..][..RUN].copy_from_slice(&to_flags(!(taken | taken >> 1) as u32));
                    }
                    out[PAD + width..].fill(0);
                }
            },
        );
        Some(Sheets {
            layout,
            first,
            second,
            misfit: self.misfit.as_slice(),
            vacant: self.vacant.as_slice(),
            noise,
        })
    }
}

/// The index of the pixel nearest to where each pixel of a row goes, or 0 if that is outside the frame.
#[inline(always)]
fn aim(layout: Layout, y: usize, flow: &[[f32; 2]], targets: &mut [u32]) {
    let (stride, origin) = (layout.stride() as u32, layout.index([0, 0]) as u32);
    for (x, (target, &[u, v])) in targets.iter_mut().zip(flow).enumerate() {
        let (to_x, to_y) =
            ((x as u32).wrapping_add_signed(round_fast(u)), (y as u32).wrapping_add_signed(round_fast(v)));
        let inside = (u.abs() + v.abs() < 1e6) & (to_x < layout.width as u32) & (to_y < layout.height as u32);
        *target = to_y.wrapping_mul(stride).wrapping_add(to_x).wrapping_add(origin)
            & u32::from(inside).wrapping_neg();
    }
}

/// The parts of a run whose pixels move alike, or all leave the frame: the start, the end and the first target of each.
#[derive(Clone, Copy)]
struct Spans<'a> {
    starts: u32,
    targets: &'a [u32],
}

impl<'a> Spans<'a> {
    /// Takes the targets of the run, and one before them.
    #[inline(always)]
    fn new<S: fearless_simd::Simd>(simd: S, targets: &'a [u32]) -> Self {
        let mut follow = 0;
        for at in [0, RUN / 2] {
            let before = u32x16::from_slice(simd, &targets[at..][..RUN / 2]);
            let own = u32x16::from_slice(simd, &targets[at + 1..][..RUN / 2]);
            follow |= (own.simd_eq(before + before.min(1)).to_bitmask() as u32) << at;
        }
        Self { starts: !follow | 1, targets: &targets[1..] }
    }
}

impl Iterator for Spans<'_> {
    type Item = (usize, usize, usize);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.starts.trailing_zeros() as usize;
        self.starts &= self.starts.wrapping_sub(1);
        Some((start, self.starts.trailing_zeros() as usize, *self.targets.get(start)? as usize))
    }
}

#[inline(always)]
fn compare<const C: usize>(
    first: [&[u8]; C],
    second: [&[u8]; C],
    at: usize,
    stride: usize,
    spans: Spans<'_>,
) -> [u8; RUN] {
    let (mut most, mut seen) = ([0; RUN], [[0; 2 * RUN]; C]);
    // A whole run is copied for each span, and the next span overwrites what was too much.
    for (start, _, target) in spans {
        for (seen, plane) in seen.iter_mut().zip(second) {
            seen[start..][..RUN].copy_from_slice(&plane[target..][..RUN]);
        }
    }
    for (seen, plane) in seen.iter().zip(first) {
        most = combine(most, Bounds::new(plane, at, stride).miss(run(seen, 0)), u8::max);
    }
    most
}
