//! The small thing that a seed lies on, and the places of the second frame that look like it.

use fearless_simd::{Simd, prelude::*, u8x32};

use crate::bytes::{Bounds, combine, misfit, run, unlike};
use crate::residual::Sheets;

/// The side of the window around a seed.
const SIDE: usize = 16;
const HALF: i32 = SIDE as i32 / 2;

/// Places of the second frame that are screened at once.
const RUN: usize = 32;

/// Pixels of the thing by which places are screened.
const PROBES: usize = 8;

/// Places that pass the screening and are compared in full.
pub(crate) const FINALISTS: usize = 4;

/// So close to the flow a thing may still overlap itself, so its place need not be vacant.
const OVERLAP: u8 = 8;

/// The thing at a seed: the pixels around it that have its colour or do not fit either. What lies behind it
/// changes as it moves, and only has to stay unlike it.
pub(crate) struct Thing<'a, const C: usize> {
    sheets: Sheets<'a, C>,
    pixel: [i32; 2],
    color: [u8; C],
    /// A misfit counts up to this.
    cap: u8,
    bounds: [[Bounds<SIDE>; C]; SIDE],
    /// 2 for a pixel of the seed's colour, 1 for another that does not fit, else 0.
    inside: [[u8; SIDE]; SIDE],
    /// `cap` for a pixel of a clearly different colour, else 0.
    outside: [[u8; SIDE]; SIDE],
    /// The sum of `inside`, and the number of pixels with the seed's colour.
    pub(crate) weight: u32,
    pub(crate) alike: u32,
}

impl<'a, const C: usize> Thing<'a, C> {
    #[inline(always)]
    pub(crate) fn new(sheets: Sheets<'a, C>, pixel: [i32; 2]) -> Self {
        let (centre, stride) = (sheets.layout.index(pixel), sheets.layout.stride());
        let (color, cap) =
            (sheets.color(centre), (sheets.noise + sheets.noise / 2).max(sheets.misfit[centre] / 6));
        let mut thing = Self {
            sheets,
            pixel,
            color,
            cap,
            bounds: [[Bounds::EMPTY; C]; SIDE],
            inside: [[0; SIDE]; SIDE],
            outside: [[0; SIDE]; SIDE],
            weight: 0,
            alike: 0,
        };
        for y in 0..SIDE {
            let at = sheets.layout.index([pixel[0] - HALF, pixel[1] - HALF + y as i32]);
            for channel in 0..C {
                thing.bounds[y][channel] = Bounds::new(sheets.first[channel], at, stride);
            }
            let apart = unlike(sheets.first, at, color);
            thing.inside[y] = combine(apart, run(sheets.misfit, at), |apart, misfit| {
                if apart <= cap { 2 } else { u8::from(misfit > sheets.noise) }
            });
            thing.outside[y] =
                combine(apart, [cap; SIDE], |apart, cap| if apart / 2 > cap { cap } else { 0 });
            thing.weight += total(thing.inside[y]);
            thing.alike += total(combine(thing.inside[y], [1; SIDE], u8::saturating_sub));
        }
        thing
    }

    /// From 0 for a perfect fit; 1 if no pixel fits.
    #[inline(always)]
    pub(crate) fn cost(&self, [u, v]: [i32; 2]) -> f32 {
        let (Sheets { layout, second, noise, .. }, [x, y]) = (self.sheets, self.pixel);
        if !layout.contains([x + u, y + v]) {
            return f32::INFINITY;
        }
        let (corner, mut sums) = (layout.index([x + u - HALF, y + v - HALF]), [0_u16; SIDE]);
        for row in 0..SIDE {
            let at = corner + row * layout.stride();
            let misfit = misfit(&self.bounds[row], second, at);
            let intruding = combine(
                self.outside[row],
                combine(unlike(second, at, self.color), [noise; SIDE], u8::saturating_sub),
                u8::saturating_sub,
            );
            for lane in 0..SIDE {
                sums[lane] += u16::from(misfit[lane].min(self.cap)) * u16::from(self.inside[row][lane])
                    + u16::from(intruding[lane]);
            }
        }
        sums.iter().map(|&sum| u32::from(sum)).sum::<u32>() as f32
            / (self.weight * u32::from(self.cap)) as f32
    }

    /// Offsets from the seed, spread evenly over the thing, and their colours.
    #[inline(always)]
    fn probes(&self) -> [(isize, [u8; C]); PROBES] {
        let (layout, mut probes) = (self.sheets.layout, [(0, self.color); PROBES]);
        let least = if self.alike >= 24 { 2 } else { 1 };
        let count = if least == 2 { self.alike } else { self.weight - self.alike } as usize;
        let members = (0..).zip(self.inside.as_flattened()).filter(|(_, weight)| **weight >= least);
        for (probe, (place, _)) in
            probes.iter_mut().zip(members.skip(count / (2 * PROBES)).step_by((count / PROBES).max(1)))
        {
            let at = layout.index([
                self.pixel[0] - HALF + place % SIDE as i32,
                self.pixel[1] - HALF + place / SIDE as i32,
            ]);
            *probe = (at as isize - layout.index(self.pixel) as isize, self.sheets.color(at));
        }
        probes
    }

    /// The most promising motions within `reach` of `guess`, the best first.
    #[inline(always)]
    pub(crate) fn screen<S: Simd>(
        &self,
        simd: S,
        guess: [i32; 2],
        reach: i32,
    ) -> [(u8, [i32; 2]); FINALISTS] {
        let (Sheets { layout, second, vacant, .. }, probes) = (self.sheets, self.probes());
        let centre = [self.pixel[0] + guess[0], self.pixel[1] + guess[1]];
        let span = |at: i32, size: usize| (at - reach).max(0)..(at + reach).min(size as i32);
        // Each probe adds a quarter of its difference, up to the cap, and the distance adds up to 10.
        let most = self.cap / 4 + 1;
        let mut finalists = [(most * (PROBES as u8 - 1) + 10, guess); FINALISTS];
        for left in span(centre[0], layout.width).step_by(RUN) {
            let mut across = [0; RUN];
            for (lane, across) in (0..).zip(&mut across) {
                *across = (left + lane - centre[0]).abs().min(255) as u8;
            }
            let across = u8x32::from_slice(simd, &across);
            'places: for y in span(centre[1], layout.height) {
                let (at, down) = (layout.index([left, y]), (y - centre[1]).abs().min(255) as u8);
                let is_open = !u8x32::from_slice(simd, &vacant[at..at + RUN]).simd_eq(0)
                    | across.max(down).simd_le(OVERLAP);
                let mut sums =
                    is_open.select(across.saturating_add(down).min(40) >> 2, u8x32::splat(simd, u8::MAX));
                let bar = finalists[FINALISTS - 1].0;
                for (index, &(offset, color)) in probes.iter().enumerate() {
                    // A place that starts badly is given up.
                    let limit = bar.min(most.saturating_mul(index as u8 / 2 + 1).saturating_add(10));
                    if index % 2 == 0 && !sums.simd_lt(limit).any_true() {
                        continue 'places;
                    }
                    let mut apart = u8x32::splat(simd, 0);
                    for (plane, value) in second.into_iter().zip(color) {
                        let seen = u8x32::from_slice(simd, &plane[at.wrapping_add_signed(offset)..][..RUN]);
                        apart = apart.max(seen.max(value) - seen.min(value));
                    }
                    sums = sums.saturating_add((apart >> 2).min(most));
                }
                let least = sums.reduce_min();
                if least >= bar {
                    continue;
                }
                let lane = sums.iter().position(|&sum| sum == least).unwrap_or(0) as i32;
                let motion = [left + lane - self.pixel[0], y - self.pixel[1]];
                // A place beside a finalist competes with it, so that one blob cannot fill the list.
                let rival = finalists
                    .iter()
                    .position(|other| other.1 != guess && steps(other.1, motion) <= 3)
                    .unwrap_or(FINALISTS - 1);
                if least < finalists[rival].0 {
                    finalists[rival] = (least, motion);
                    finalists[..=rival].sort_unstable_by_key(|finalist| finalist.0);
                }
            }
        }
        finalists
    }
}

/// How far apart two motions are, summed over both axes.
#[inline(always)]
pub(crate) fn steps(a: [i32; 2], b: [i32; 2]) -> i32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

#[inline(always)]
fn total(values: [u8; SIDE]) -> u32 {
    values.iter().map(|&value| u32::from(value)).sum()
}
