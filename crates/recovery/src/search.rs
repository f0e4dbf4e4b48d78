//! The motion of the thing at each seed.

use fearless_simd::dispatch;
use pgmflow_core::support::level;
use pgmflow_core::{FlowField, Simd};
use rayon::prelude::*;

use crate::bytes::{run, unlike};
use crate::residual::Sheets;
use crate::seeds::Seed;
use crate::thing::{FINALISTS, Thing, steps};

/// A seed lies on background if more than this share of the 48 x 48 pixels around it looks like it.
const COMMON: f32 = 0.6;

/// A thing has at most this many pixels of its colour in its window, and at least this weight.
const MAX_ALIKE: u32 = 130;
const MIN_WEIGHT: u32 = 40;

/// A motion further than this from the flow must fit much better, and have no rival. A near one only has to
/// be the best guess, as a limb changes its shape.
const FAR: i32 = 30;
const MAX_COST_NEAR: f32 = 0.8;
const MAX_COST_FAR: f32 = 0.36;
const RIVAL: f32 = 1.3;

/// A motion must bring the cost of the flow down to this share.
const MUST_FALL_TO: f32 = 0.85;

/// Of the pixels around a seed that do not fit, this share must go to vacant places.
const MIN_VACANT: f32 = 0.15;

const STILL: [i32; 2] = [0, 0];

/// Gives the seeds their motions, and removes those that have none.
pub(crate) fn find_motions<const C: usize>(
    sheets: Sheets<'_, C>,
    flow: &FlowField,
    reach: usize,
    simd: Simd,
    seeds: &mut Vec<Seed>,
) {
    seeds.par_chunks_mut(4).with_max_len(1).for_each(|seeds| {
        dispatch!(level(simd), simd => for seed in seeds {
            let [u, v] = flow.at(seed.pixel[0] as usize, seed.pixel[1] as usize);
            seed.motion = find(simd, sheets, seed.pixel, [u.round() as i32, v.round() as i32], reach as i32);
        });
    });
    seeds.retain(|seed| seed.motion.is_some());
}

#[inline(always)]
fn is_background<const C: usize>(sheets: Sheets<'_, C>, [x, y]: [i32; 2]) -> bool {
    let (centre, mut common) = (sheets.layout.index([x, y]), 0);
    for row in 0..12 {
        let apart: [u8; 48] =
            unlike(sheets.first, sheets.layout.index([x - 24, y - 22 + 4 * row]), sheets.color(centre));
        common += apart.iter().map(|&apart| u32::from(apart <= sheets.misfit[centre] / 2)).sum::<u32>();
    }
    common as f32 > COMMON * (12 * 48) as f32
}

/// Whether the flow has a reason for the misfit: the pixels go where others arrive that do fit, so they get hidden. A lost
/// thing goes to the place that it uncovers, where nothing else arrives.
#[inline(always)]
fn is_covered<const C: usize>(sheets: Sheets<'_, C>, [x, y]: [i32; 2], [u, v]: [i32; 2]) -> bool {
    const SIDE: usize = 8;
    if !sheets.layout.contains([x + u, y + v]) {
        return false;
    }
    let (mut misfits, mut vacant, half) = (0, 0, SIDE as i32 / 2);
    for row in y - half..y + half {
        let own: [u8; SIDE] = run(sheets.misfit, sheets.layout.index([x - half, row]));
        let places: [u8; SIDE] = run(sheets.vacant, sheets.layout.index([x + u - half, row + v]));
        for (misfit, place) in own.into_iter().zip(places) {
            misfits += u32::from(misfit > sheets.noise);
            vacant += u32::from(misfit > sheets.noise) * u32::from(place);
        }
    }
    (vacant as f32) < MIN_VACANT * misfits as f32
}

/// What a motion pays for leaving `guess`, so that the nearer of two look-alikes wins.
#[inline(always)]
fn toll(motion: [i32; 2], guess: [i32; 2]) -> f32 {
    let [across, down] = [(motion[0] - guess[0]) as f32, (motion[1] - guess[1]) as f32];
    let far = (across * across + down * down).sqrt();
    0.015 * far.sqrt() + 0.006 * far.min(FAR as f32)
}

#[inline(always)]
fn find<S: fearless_simd::Simd, const C: usize>(
    simd: S,
    sheets: Sheets<'_, C>,
    pixel: [i32; 2],
    guess: [i32; 2],
    reach: i32,
) -> Option<[i32; 2]> {
    if is_background(sheets, pixel) {
        return None;
    }
    let thing = Thing::new(sheets, pixel);
    if thing.alike > MAX_ALIKE || thing.weight < MIN_WEIGHT {
        return None;
    }
    // Captions and logos stand still, whatever passes under them and however far that is from the flow.
    if is_covered(sheets, pixel, guess) {
        let cost = thing.cost(STILL);
        return (cost < MAX_COST_FAR && cost < MUST_FALL_TO * thing.cost(guess)).then_some(STILL);
    }
    let mut ends = [(f32::INFINITY, guess); FINALISTS + 1];
    let starts = thing.screen(simd, guess, reach).into_iter().map(|found| found.1).chain([STILL]);
    for (end, start) in ends.iter_mut().zip(starts.filter(|&start| start != guess)) {
        *end = descend(&thing, start, guess);
    }
    let &(cost, motion) = ends.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let has_rival = ends.iter().any(|&(other, at)| steps(at, motion) > 4 && other < RIVAL * cost);
    let fits =
        if steps(motion, guess) > FAR { cost < MAX_COST_FAR && !has_rival } else { cost < MAX_COST_NEAR };
    (fits && cost < MUST_FALL_TO * thing.cost(guess)).then_some(motion)
}

/// The cost and the motion at the end of a walk downhill. A hopeless start is not followed.
#[inline(always)]
fn descend<const C: usize>(thing: &Thing<'_, C>, start: [i32; 2], guess: [i32; 2]) -> (f32, [i32; 2]) {
    let (mut best, mut last) = ((thing.cost(start) + toll(start, guess), start), start);
    let hopeless = if steps(start, guess) > FAR { 2.0 * MAX_COST_FAR } else { MAX_COST_NEAR + 0.05 };
    for _ in 0..if best.0 > hopeless { 0 } else { 8 } {
        let [u, v] = best.1;
        for motion in [[u - 1, v], [u + 1, v], [u, v - 1], [u, v + 1]] {
            let cost = if motion == last { f32::INFINITY } else { thing.cost(motion) + toll(motion, guess) };
            best = if cost < best.0 { (cost, motion) } else { best };
        }
        last = [u, v];
        if best.1 == last {
            break;
        }
    }
    best
}
