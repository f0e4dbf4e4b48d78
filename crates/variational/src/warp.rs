//! Samples one row of the second frame where the flow points.

use fearless_simd::{Simd, i32x16, prelude::*, u32x16};
use pgmflow_core::Plane;
use pgmflow_core::support::{F32s, LANES, phase_lag, prefetch, ramp};

use crate::blurred::{MARGIN, SCALE};
use crate::ring::{Row, TILE_WIDTH, Window};

#[derive(Debug)]
pub(crate) struct Sampler {
    /// The top left pixel of the 4 x 4 block around each target.
    corners: [i32; TILE_WIDTH],
    fractions: [Row; 2],
    /// The fetched pixels of each block row, two to a word.
    fetched: [[u32; 2 * TILE_WIDTH]; 4],
}

impl Default for Sampler {
    fn default() -> Self {
        Self { corners: [0; TILE_WIDTH], fractions: Default::default(), fetched: [[0; 2 * TILE_WIDTH]; 4] }
    }
}

impl Sampler {
    /// Finds the targets of row `y` of a window, and sets `inside` to 1 where they are in the frame.
    #[inline(always)]
    pub(crate) fn aim<S: Simd>(
        &mut self,
        simd: S,
        window: Window,
        y: usize,
        [u, v]: [&Row; 2],
        (width, height): (usize, usize),
        inside: &mut Row,
    ) {
        let (right, bottom) = ((width - 1) as f32, (height - 1) as f32);
        for x in window.vectors() {
            let column = ramp(simd) + x as f32;
            let (to_x, to_y) =
                (column + window.left as f32 + u.get(simd, x), v.get(simd, x) + (window.top + y) as f32);
            let (at_x, at_y) = (to_x.max(0.0).min(right), to_y.max(0.0).min(bottom));
            let valid = at_x.simd_eq(to_x) & at_y.simd_eq(to_y) & column.simd_lt(window.width as f32);
            inside.set(x, valid.select(F32s::splat(simd, 1.0), F32s::splat(simd, 0.0)));
            let (whole_x, whole_y): (i32x16<S>, i32x16<S>) = (at_x.to_int(), at_y.to_int());
            self.fractions[0].set(x, at_x - whole_x.to_float::<F32s<S>>());
            self.fractions[1].set(x, at_y - whole_y.to_float::<F32s<S>>());
            let back = MARGIN as i32 - 1;
            ((whole_y + back) * (width + 2 * MARGIN) as i32 + whole_x + back)
                .store_slice(&mut self.corners[x..x + LANES]);
        }
    }

    /// Asks for the pixels that the targets of the next row will add.
    #[inline(always)]
    pub(crate) fn prefetch_below(&self, window: Window, plane: &Plane<u16>) {
        for &corner in self.corners[..window.width].iter().step_by(24) {
            let at = corner as u32 as usize + 4 * plane.width();
            prefetch(plane.as_slice().get(at..=at).unwrap_or_default());
        }
    }

    #[inline(always)]
    pub(crate) fn linear<S: Simd>(&mut self, simd: S, window: Window, plane: &Plane<u16>, out: &mut Row) {
        let stride = plane.width();
        let lower = &plane.as_slice()[2 * stride + 1..];
        let upper = &plane.as_slice()[stride + 1..][..lower.len()];
        let [uppers, lowers, ..] = &mut self.fetched;
        for ((&corner, upper_pair), lower_pair) in
            self.corners[..window.width].iter().zip(uppers.iter_mut()).zip(lowers.iter_mut())
        {
            let at = corner as u32 as usize;
            (*upper_pair, *lower_pair) = (word(&upper[at..at + 2]), word(&lower[at..at + 2]));
        }
        for x in window.vectors() {
            let (along, down) = (self.fractions[0].get(simd, x), self.fractions[1].get(simd, x));
            let [a, b] = halves(u32x16::from_slice(simd, &uppers[x..x + LANES]));
            let [c, d] = halves(u32x16::from_slice(simd, &lowers[x..x + LANES]));
            let (upper, lower) = (a + (b - a) * along, c + (d - c) * along);
            out.set(x, (upper + (lower - upper) * down) * (1.0 / SCALE));
        }
    }

    #[inline(always)]
    pub(crate) fn cubic<S: Simd>(&mut self, simd: S, window: Window, plane: &Plane<u16>, out: &mut Row) {
        let (stride, pixels) = (plane.width(), plane.as_slice());
        let length = pixels.len() - 3 * stride;
        let lines = [
            &pixels[..length],
            &pixels[stride..][..length],
            &pixels[2 * stride..][..length],
            &pixels[3 * stride..][..length],
        ];
        for (x, &corner) in self.corners[..window.width].iter().enumerate() {
            let at = corner as u32 as usize;
            for (fetched, line) in self.fetched.iter_mut().zip(lines) {
                let taps = &line[at..at + 4];
                let both = u64::from(word(taps)) | u64::from(word(&taps[2..])) << 32;
                fetched.as_chunks_mut().0[x] = [both as u32, (both >> 32) as u32];
            }
        }
        for x in window.vectors() {
            let (along, down) = (
                cubic_weights(self.fractions[0].get(simd, x)),
                cubic_weights(self.fractions[1].get(simd, x)),
            );
            let mut sum = F32s::splat(simd, 0.0);
            for (fetched, weight) in self.fetched.iter().zip(down) {
                let words = &fetched[2 * x..][..2 * LANES];
                let (left, right) = u32x16::from_slice(simd, &words[..LANES])
                    .deinterleave(u32x16::from_slice(simd, &words[LANES..]));
                let ([a, b], [c, d]) = (halves(left), halves(right));
                sum += (a * along[0] + b * along[1] + (c * along[2] + d * along[3])) * weight;
            }
            out.set(x, sum * (1.0 / SCALE));
        }
    }
}

#[inline(always)]
fn word(pair: &[u16]) -> u32 {
    u32::from(pair[0]) | u32::from(pair[1]) << 16
}

#[inline(always)]
fn halves<S: Simd>(words: u32x16<S>) -> [F32s<S>; 2] {
    [(words & 0xFFFF).bitcast::<i32x16<S>>().to_float(), (words >> 16).bitcast::<i32x16<S>>().to_float()]
}

/// A sixth of the [`phase_lag`] turns Catmull and Rom's curve into Lagrange's, and more makes up for the finest detail.
pub(crate) const LEAD: f32 = 0.32;

/// The weights of the four pixels around a fraction.
#[inline(always)]
fn cubic_weights<S: Simd>(t: F32s<S>) -> [F32s<S>; 4] {
    let rest = -t + 1.0;
    let bend = t * rest * -0.5;
    let lead = phase_lag(t) * LEAD;
    let (first, last) = (bend * rest + lead, bend * t - lead);
    [first, rest - first * 2.0 + last, t - last * 2.0 + first, last]
}
