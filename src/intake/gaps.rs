//! The pixels of a frame that hold no measurement, or that its mask leaves out.

use pgmflow_core::support::{for_each_band, nearest_pixel};
use pgmflow_core::{FrameView, Plane, Samples, Simd, View};

use super::fills::Fills;
use super::sample::colors;
use crate::error::{Error, WhichFrame};

const PRESENT: u8 = 0;
const MISSING: u8 = 1;
const MASKED: u8 = 2;
const INFINITE: u8 = 4;

#[derive(Debug, Default)]
pub(crate) struct Gaps {
    /// Only meaningful if there are any.
    states: Plane<u8>,
    any: bool,
}

impl Gaps {
    /// A pixel is missing if a channel is NaN or a fill, or if all channels have one of the `named` values.
    pub(super) fn find(
        &mut self,
        frame: FrameView<'_>,
        which: WhichFrame,
        named: &[f32],
        simd: Simd,
    ) -> Result<(), Error> {
        self.any = false;
        match frame.samples() {
            Samples::U16(view) => self.mark(view, &Fills::recognize(view, named), named, frame.mask(), simd),
            Samples::F32(view) => self.mark(view, &Fills::recognize(view, named), named, frame.mask(), simd),
            Samples::U8(view) if !named.is_empty() || frame.mask().is_some() => {
                self.mark(view, &Fills::NONE, named, frame.mask(), simd);
            }
            _ => return Ok(()),
        }
        let states = self.states.as_slice();
        let met = states.iter().fold(PRESENT, |met, state| met | state);
        if met & INFINITE != 0 {
            let (at, width) =
                (states.iter().position(|&state| state == INFINITE).unwrap_or(0), self.states.width());
            return Err(Error::NonFinite { frame: which, x: at % width, y: at / width });
        }
        if states.iter().all(|&state| state == MISSING) {
            return Err(Error::AllMissing { frame: which });
        }
        self.any = met != PRESENT;
        Ok(())
    }

    fn mark<T: Copy + Into<f32> + Sync>(
        &mut self,
        view: View<'_, T>,
        fills: &Fills,
        named: &[f32],
        mask: Option<View<'_, u8>>,
        simd: Simd,
    ) {
        let ((width, height), channels) = (view.size(), view.channels());
        self.states.reshape(width, height, 1);
        for_each_band(
            simd,
            self.states.as_mut_slice(),
            width,
            #[inline(always)]
            |top, rows| {
                let (mut samples, mut flags) = (vec![0.0; width * channels], vec![0; width * channels]);
                for (y, states) in (top..).zip(rows.chunks_exact_mut(width)) {
                    samples.iter_mut().zip(view.row(y)).for_each(|(out, &sample)| *out = sample.into());
                    fills.flag(&samples, &mut flags);
                    states.fill(PRESENT);
                    let is_plain = flags
                        .iter()
                        .zip(&samples)
                        .fold(true, |all, (&flag, sample)| all & (flag == 0) & sample.is_finite());
                    if !(is_plain && named.is_empty()) {
                        for ((state, pixel), flags) in states
                            .iter_mut()
                            .zip(samples.chunks_exact(channels))
                            .zip(flags.chunks_exact(channels))
                        {
                            *state = judge(colors(pixel), colors(flags), named);
                        }
                    }
                    if let Some(mask) = mask {
                        states
                            .iter_mut()
                            .zip(mask.row(y))
                            .for_each(|(state, &used)| *state = if used == 0 { MASKED } else { *state });
                    }
                }
            },
        );
    }

    pub(crate) fn any(&self) -> bool {
        self.any
    }

    #[inline]
    pub(crate) fn at(&self, x: usize, y: usize) -> bool {
        self.any && self.states.row(y)[x] != PRESENT
    }

    /// Whether the pixel nearest to a point is in a gap.
    pub(crate) fn holds(&self, point: [f32; 2]) -> bool {
        let (x, y) = nearest_pixel(point, self.states.size());
        self.at(x, y)
    }

    /// Whether a patch around this point would be shaped by a gap. A lone dead pixel nearby does no harm.
    pub(crate) fn spoil(&self, [x, y]: [f32; 2]) -> bool {
        const REACH: [f32; 3] = [-4.0, 0.0, 4.0];
        let around = || REACH.into_iter().flat_map(|dy| REACH.map(|dx| [x + dx, y + dy]));
        self.any && (self.holds([x, y]) || around().filter(|&point| self.holds(point)).count() >= 3)
    }

    /// Sets the `values` of the pixels that the mask leaves out.
    pub(crate) fn set_masked<T: Copy>(&self, values: &mut [T], value: T) {
        self.set_where(values, value, MASKED);
    }

    /// Sets the `values` of the pixels in any gap.
    pub(crate) fn set_all<T: Copy>(&self, values: &mut [T], value: T) {
        self.set_where(values, value, MISSING | MASKED);
    }

    fn set_where<T: Copy>(&self, values: &mut [T], value: T, states: u8) {
        if self.any {
            let chosen =
                values.iter_mut().zip(self.states.as_slice()).filter(|(_, state)| **state & states != 0);
            chosen.for_each(|(out, _)| *out = value);
        }
    }
}

fn judge(pixel: &[f32], flags: &[u8], named: &[f32]) -> u8 {
    // Black is a colour as long as one channel is not zero.
    let is_fill =
        |(&flag, &sample): (&u8, &f32)| flag != 0 && (sample != 0.0 || flags.iter().all(|&flag| flag != 0));
    if flags.iter().zip(pixel).any(is_fill)
        || named.iter().any(|value| pixel.iter().all(|sample| sample == value))
    {
        MISSING
    } else if pixel.iter().any(|sample| sample.is_infinite()) {
        INFINITE
    } else {
        PRESENT
    }
}
