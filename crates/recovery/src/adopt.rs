//! Which pixels take a motion that was found near them.

use pgmflow_core::support::{Pool, vectorized};
use pgmflow_core::{FlowField, Simd};
use rayon::prelude::*;

use crate::bytes::{self, Bounds, PAD, combine, misfit, run};
use crate::residual::Sheets;
use crate::seeds::{BLOCK, Seed};

/// The side of the square that is decided at once.
const TILE: usize = 16;

/// The tile and the pixels around it that have a say.
const WINDOW: usize = 2 * TILE;
const RIM: usize = (WINDOW - TILE) / 2;
const AREA: usize = WINDOW * WINDOW;

/// The distances in a window at which each pass of the smoothing mixes values. Rows follow one another
/// without a gap; what wraps around reaches only the outermost pixel of the rim.
const PASSES: [usize; 6] = [1, WINDOW, 2, 2 * WINDOW, 4, 4 * WINDOW];
const SLACK: usize = 4 * WINDOW;

/// A motion is tried on a window if it mends this many pixels, and brings as many to vacant places.
const MIN_PIXELS: u32 = 8;

/// The least mean gain around a pixel, as a share of the largest, and the least share of vacant places.
const MIN_GAIN: f32 = 0.06;
const MIN_ARRIVALS: f32 = 0.07;

/// The tie between two pixels ends at this many times the noise, but adjacent and distant ones keep this much.
const TIE_RANGE: f32 = 3.0;
const LEAST_TIES: [f32; 2] = [0.5, 0.1];

#[derive(Debug, Default)]
pub(crate) struct Adoption {
    adopters: Pool<Box<Adopter>>,
    /// For each row of tiles.
    pixels: Vec<Vec<[i32; 2]>>,
}

impl Adoption {
    /// Offers each tile the motions of the seeds in its window. `seeds` are ordered by block.
    pub(crate) fn run<const C: usize>(
        &mut self,
        sheets: Sheets<'_, C>,
        seeds: &[Seed],
        simd: Simd,
        flow: &mut FlowField,
    ) {
        let (width, height) = flow.size();
        self.adopters.provide(|_| ());
        self.pixels.resize_with(height.div_ceil(TILE), Vec::new);
        let bands = flow.as_mut_slice().par_chunks_mut(TILE * width).zip(&mut self.pixels).enumerate();
        bands.with_max_len(1).for_each(|(band, (rows, pixels))| {
            let (top, mut motions) = (band * TILE, Vec::new());
            let below = |y: usize| seeds.partition_point(|seed| seed.pixel[1] as usize / BLOCK < y / BLOCK);
            let seeds = &seeds[below(top.saturating_sub(RIM))..below(top + TILE + RIM)];
            pixels.clear();
            for left in (0..width).step_by(TILE) {
                let span = left.saturating_sub(RIM)..left + TILE + RIM;
                motions.clear();
                motions.extend(
                    seeds
                        .iter()
                        .filter(|seed| span.contains(&(seed.pixel[0] as usize)))
                        .filter_map(|seed| seed.motion),
                );
                motions.sort_unstable();
                motions.dedup();
                let adopt = |x: usize, y: usize, [u, v]: [i32; 2]| {
                    if left + x < width && top + y < height {
                        rows[y * width + left + x] = [u as f32, v as f32];
                        pixels.push([(left + x) as i32, (top + y) as i32]);
                    }
                };
                if !motions.is_empty() {
                    self.adopters.with(|adopter| {
                        vectorized(
                            simd,
                            #[inline(always)]
                            || adopter.decide(sheets, [left as i32, top as i32], &motions, adopt),
                        );
                    });
                }
            }
        });
    }

    /// The pixels that took a motion.
    pub(crate) fn pixels(&self) -> impl Iterator<Item = [i32; 2]> + Clone {
        self.pixels.iter().flatten().copied()
    }
}

/// Values of a window, with zeros before and after.
type Field = [f32; AREA + 2 * SLACK];

/// The scratch memory of one task.
#[derive(Debug)]
struct Adopter {
    /// For each pass, how strongly each pixel is tied to the one after it, and one over the sum of its ties.
    ties: [[Field; 2]; PASSES.len()],
    fields: [Field; 3],
}

impl Default for Adopter {
    fn default() -> Self {
        Self { ties: [[[0.0; _]; 2]; _], fields: [[0.0; _]; 3] }
    }
}

impl Adopter {
    /// Gives each pixel of the tile at `corner` the motion that gains most, if any gains enough.
    ///
    /// A motion must fit the pixels of like colour around better than the flow does, and bring them to
    /// vacant places. Covered background can meet the first condition but not the second.
    #[inline(always)]
    fn decide<const C: usize>(
        &mut self,
        sheets: Sheets<'_, C>,
        [left, top]: [i32; 2],
        motions: &[[i32; 2]],
        mut adopt: impl FnMut(usize, usize, [i32; 2]),
    ) {
        let (layout, stride, noise) = (sheets.layout, sheets.layout.stride(), sheets.noise);
        let origin = [left - RIM as i32, top - RIM as i32];
        let (corner, cap) = (layout.index(origin), 2 * noise);
        let mut bounds = [[Bounds::<WINDOW>::EMPTY; C]; WINDOW];
        for (y, bounds) in bounds.iter_mut().enumerate() {
            for (bounds, plane) in bounds.iter_mut().zip(sheets.first) {
                *bounds = Bounds::new(plane, corner + y * stride, stride);
            }
        }
        let (mut is_tied, mut best) = (false, [[MIN_GAIN * f32::from(cap); TILE]; TILE]);
        for &motion in motions {
            let target = [origin[0] + motion[0], origin[1] + motion[1]];
            let fits = |at: i32, size: usize| (-(PAD as i32)..=(size + PAD - WINDOW) as i32).contains(&at);
            if !(fits(target[0], layout.width) && fits(target[1], layout.height)) {
                continue;
            }
            let [gains, arrivals, spare] = &mut self.fields;
            let (mut worse, mut mended, mut arrived) = ([[0; WINDOW]; WINDOW], 0, 0);
            for y in 0..WINDOW {
                let at = layout.index(target) + y * stride;
                let (before, after, vacant): ([u8; WINDOW], _, [u8; WINDOW]) = (
                    run(sheets.misfit, corner + y * stride),
                    misfit(&bounds[y], sheets.second, at),
                    run(sheets.vacant, at),
                );
                worse[y] = combine(after, before, u8::saturating_sub);
                let (gains, arrivals) = (
                    &mut gains[SLACK + y * WINDOW..][..WINDOW],
                    &mut arrivals[SLACK + y * WINDOW..][..WINDOW],
                );
                for x in 0..WINDOW {
                    let is_arrival = vacant[x] & u8::from(after[x] <= noise);
                    gains[x] = f32::from(before[x].min(cap)) - f32::from(after[x].min(cap));
                    arrivals[x] = f32::from(is_arrival);
                    mended += u32::from((before[x] > noise) & (after[x] <= noise));
                    arrived += u32::from(is_arrival);
                }
            }
            if mended.min(arrived) < MIN_PIXELS {
                continue;
            }
            if !std::mem::replace(&mut is_tied, true) {
                tie(&mut self.ties, sheets, corner);
            }
            smooth(&self.ties, gains, spare);
            smooth(&self.ties, arrivals, spare);
            for (y, best) in best.iter_mut().enumerate() {
                for (x, best) in best.iter_mut().enumerate() {
                    let at = SLACK + (y + RIM) * WINDOW + x + RIM;
                    if gains[at] > *best && arrivals[at] > MIN_ARRIVALS && worse[y + RIM][x + RIM] <= noise {
                        *best = gains[at];
                        adopt(x, y, motion);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn tie<const C: usize>(ties: &mut [[Field; 2]; PASSES.len()], sheets: Sheets<'_, C>, corner: usize) {
    let (stride, per_level) = (sheets.layout.stride(), 1.0 / (TIE_RANGE * f32::from(sheets.noise)));
    for ([ties, shares], distance) in ties.iter_mut().zip(PASSES) {
        let offset = distance / WINDOW * stride + distance % WINDOW;
        let floor = if distance == 1 || distance == WINDOW { LEAST_TIES[0] } else { LEAST_TIES[1] };
        for (y, ties) in ties[SLACK..][..AREA].as_chunks_mut::<WINDOW>().0.iter_mut().enumerate() {
            let (at, mut apart) = (corner + y * stride, [0; WINDOW]);
            for plane in sheets.first {
                apart = combine(
                    apart,
                    combine(run(plane, at), run(plane, at + offset), bytes::distance),
                    u8::max,
                );
            }
            for x in 0..WINDOW {
                let tie = 1.0 - f32::from(apart[x]) * per_level;
                ties[x] = if tie > floor { tie } else { floor };
            }
        }
        for at in SLACK..SLACK + AREA {
            shares[at] = 1.0 / (1.0 + ties[at] + ties[at - distance]);
        }
    }
}

/// An edge-aware mean over 15 x 15 pixels.
#[inline(always)]
fn smooth<'a>(ties: &[[Field; 2]; PASSES.len()], mut from: &'a mut Field, mut to: &'a mut Field) {
    for ([ties, shares], distance) in ties.iter().zip(PASSES) {
        let (before, own, after) =
            (&from[SLACK - distance..][..AREA], &from[SLACK..][..AREA], &from[SLACK + distance..][..AREA]);
        let (back, ahead, shares) =
            (&ties[SLACK - distance..][..AREA], &ties[SLACK..][..AREA], &shares[SLACK..][..AREA]);
        for (at, out) in to[SLACK..][..AREA].iter_mut().enumerate() {
            *out = (own[at] + back[at] * before[at] + ahead[at] * after[at]) * shares[at];
        }
        std::mem::swap(&mut from, &mut to);
    }
}
