//! Two plain rules for the motion boundaries that the chooser leaves. They are worked out only where the flow bends.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{BAND_ROWS, F32s, LANES, level, ramp};
use pgmflow_core::{FlowField, Plane};
use rayon::prelude::*;

use crate::fetch::{run, vectors};
use crate::texels::{Texels, difference};

/// How far a pixel looks for another motion.
const REACH: isize = 3;

/// In pixels, over that reach.
const BEND: f32 = 2.0;

/// A fringe joins a thing that is this many times as fast, and 1 px more. Between like speeds, either could be in front.
const SPEED_RATIO: f32 = 8.0;

/// The least [`difference`] across a pixel of a fringe. A plainer one is background that is about to be covered.
const SLOPE: f32 = 18.0;

type Vectors<S> = (F32s<S>, F32s<S>);

#[derive(Debug, Default)]
pub(crate) struct Tidier {
    /// For each sixteen pixels of a row.
    bends: Plane<bool>,
}

impl Tidier {
    /// The flow is finite, and `spare` has its size.
    pub fn run(
        &mut self,
        texels: &Texels,
        flow: &mut FlowField,
        spare: &mut FlowField,
        simd: pgmflow_core::Simd,
    ) {
        let groups = flow.width().div_ceil(LANES);
        self.bends.reshape(groups, flow.height(), 1);
        self.bends.as_mut_slice().par_chunks_mut(BAND_ROWS * groups).enumerate().for_each(|(band, rows)| {
            dispatch!(level(simd), simd => for (y, row) in (band * BAND_ROWS..).zip(rows.chunks_exact_mut(groups)) {
                mark_bends(simd, flow, y, row);
            });
        });
        self.apply(&Fringe(texels), flow, spare, simd);
        self.apply(&Median, flow, spare, simd);
    }

    /// Every new vector comes from the flow as it was.
    fn apply(&self, rule: &impl Rule, flow: &mut FlowField, spare: &mut FlowField, simd: pgmflow_core::Simd) {
        let width = flow.width();
        spare.as_mut_slice().par_chunks_mut(BAND_ROWS * width).enumerate().for_each(|(band, rows)| {
            dispatch!(level(simd), simd => for (y, row) in (band * BAND_ROWS..).zip(rows.chunks_exact_mut(width)) {
                for x in self.starts(y) {
                    let (u, v) = rule.vectors(simd, flow, x as isize, y as isize);
                    row[x..].iter_mut().zip(u.iter().zip(v.iter())).for_each(|(out, (&u, &v))| *out = [u, v]);
                }
            });
        });
        flow.as_mut_slice().par_chunks_mut(width).enumerate().with_min_len(BAND_ROWS).for_each(|(y, row)| {
            for part in self.starts(y).map(|x| x..width.min(x + LANES)) {
                row[part.clone()].copy_from_slice(&spare.row(y)[part]);
            }
        });
    }

    /// Of the groups of a row in which the flow bends.
    #[inline(always)]
    fn starts(&self, y: usize) -> impl Iterator<Item = usize> {
        (0..).step_by(LANES).zip(self.bends.row(y)).filter_map(|(x, &bends)| bends.then_some(x))
    }
}

#[inline(always)]
fn mark_bends<S: Simd>(simd: S, flow: &FlowField, y: usize, out: &mut [bool]) {
    let [above, row, below] =
        [-REACH, 0, REACH].map(|dy| flow.row(y.saturating_add_signed(dy).min(flow.height() - 1)));
    for (x, out) in (0..).step_by(LANES).zip(out) {
        let (own, mut bend) = (run(row, x), F32s::splat(simd, 0.0));
        for sides in [[run(row, x - REACH), run(row, x + REACH)], [run(above, x), run(below, x)]] {
            for half in [0, LANES] {
                let own = F32s::from_slice(simd, &own.as_flattened()[half..][..LANES]);
                let before = F32s::from_slice(simd, &sides[0].as_flattened()[half..][..LANES]);
                let after = F32s::from_slice(simd, &sides[1].as_flattened()[half..][..LANES]);
                bend = bend.max(((before + after) - (own + own)).abs());
            }
        }
        *out = bend.simd_gt(BEND).any_true();
    }
}

trait Rule: Sync {
    /// The new vectors of sixteen pixels.
    fn vectors<S: Simd>(&self, simd: S, flow: &FlowField, x: isize, y: isize) -> Vectors<S>;
}

/// The soft edge of a thing that moves over a nearly still background. The chooser draws the boundary through the middle
/// of the blur, but all of the blur moves, and what stays behind is a ghost in any frame that is made from the flow.
struct Fringe<'a>(&'a Texels);

impl Rule for Fringe<'_> {
    #[inline(always)]
    fn vectors<S: Simd>(&self, simd: S, flow: &FlowField, x: isize, y: isize) -> Vectors<S> {
        let own = vectors(simd, flow, x, y);
        let (mut chosen, bar, mut least) = (own, speed(own) * SPEED_RATIO + 1.0, None);
        for [dx, dy] in [[REACH, 0], [-REACH, 0], [0, REACH], [0, -REACH]] {
            let thing = vectors(simd, flow, x + dx, y + dy);
            let is_fast = speed(thing).simd_gt(bar);
            if is_fast.any_true() {
                let before = if let Some(least) = least { least } else { self.to_beat(x, y, own) };
                let misfit = self.misfit(x, y, thing);
                let wins = is_fast & misfit.simd_lt(before);
                chosen = (wins.select(thing.0, chosen.0), wins.select(thing.1, chosen.1));
                least = Some(wins.select(misfit, before));
            }
        }
        chosen
    }
}

impl Fringe<'_> {
    /// The misfit of the pixels' own vectors. Zero, which nothing beats, for those that lie on no edge.
    #[inline(always)]
    fn to_beat<S: Simd>(&self, x: isize, y: isize, own: Vectors<S>) -> F32s<S> {
        let (Self(texels), simd) = (self, own.0.simd);
        let across = difference(texels.first(simd, x - 1, y), texels.first(simd, x + 1, y));
        let down = difference(texels.first(simd, x, y - 1), texels.first(simd, x, y + 1));
        across.max(down).simd_ge(SLOPE).select(self.misfit(x, y, own), F32s::splat(simd, 0.0))
    }

    #[inline(always)]
    fn misfit<S: Simd>(&self, x: isize, y: isize, (u, v): Vectors<S>) -> F32s<S> {
        difference(self.0.first(u.simd, x, y), self.0.second(ramp(u.simd) + x as f32 + u, v + y as f32))
    }
}

#[inline(always)]
fn speed<S: Simd>((u, v): Vectors<S>) -> F32s<S> {
    u.abs() + v.abs()
}

/// Of 3 x 3 pixels. One that took another motion than those around it did so by chance.
struct Median;

impl Rule for Median {
    #[inline(always)]
    fn vectors<S: Simd>(&self, simd: S, flow: &FlowField, x: isize, y: isize) -> Vectors<S> {
        let [mut us, mut vs] = [[[F32s::splat(simd, 0.0); 3]; 3]; 2];
        for row in 0..3 {
            for column in 0..3 {
                (us[row][column], vs[row][column]) =
                    vectors(simd, flow, x + column as isize - 1, y + row as isize - 1);
            }
        }
        (median(us), median(vs))
    }
}

#[inline(always)]
fn median<S: Simd>([a, b, c]: [[F32s<S>; 3]; 3]) -> F32s<S> {
    let (a, b, c) = (sorted(a), sorted(b), sorted(c));
    // Which of two zeros is the less depends on the instruction set. Adding zero leaves one kind.
    sorted([a[0].max(b[0]).max(c[0]), sorted([a[1], b[1], c[1]])[1], a[2].min(b[2]).min(c[2])])[1] + 0.0
}

#[inline(always)]
fn sorted<S: Simd>([a, b, c]: [F32s<S>; 3]) -> [F32s<S>; 3] {
    let (low, high) = (a.min(b), a.max(b));
    [low.min(c), low.max(high.min(c)), high.max(c)]
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::random_bits;

    use super::*;

    fn tidied(frames: [&Plane<u8>; 2], flow: &FlowField, simd: pgmflow_core::Simd) -> FlowField {
        let (mut texels, mut out) = (Texels::default(), flow.clone());
        texels.load(frames.map(Plane::view), simd);
        Tidier::default().run(&texels, &mut out, &mut FlowField::new(flow.width(), flow.height()), simd);
        out
    }

    #[test]
    fn ragged_flow_on_a_plain_frame_gets_the_median_of_nine() {
        for (width, height) in [(2, 5), (16, 3), (37, 20)] {
            let part =
                |x: usize, y: usize, seed| (random_bits(seed, x as u64, y as u64) % 400) as f32 - 200.0;
            let flow = FlowField::from_fn(width, height, |x, y| [part(x, y, 0), part(x, y, 1)]);
            let expected = FlowField::from_fn(width, height, |x, y| {
                let near = |at: usize, step: usize, size: usize| (at + step).clamp(1, size) - 1;
                let nine = (0..9).map(|at| flow.at(near(x, at % 3, width), near(y, at / 3, height)));
                [0, 1].map(|axis| {
                    let mut parts = Vec::from_iter(nine.clone().map(|vector| vector[axis]));
                    parts.sort_by(f32::total_cmp);
                    parts[4]
                })
            });
            let plain = Plane::new(width, height, 1);
            for simd in pgmflow_core::Simd::available() {
                assert_eq!(
                    tidied([&plain; 2], &flow, simd).as_slice(),
                    expected.as_slice(),
                    "{width} x {height}"
                );
            }
        }
    }

    #[test]
    fn a_blur_moves_with_its_thing_if_the_background_is_still() {
        // A dark bar, whose right edge fades into a light wall between 38 and 42.
        let [first, second] =
            [38, 48].map(|edge| Plane::from_fn(64, 8, |x, _| 20 + 50 * x.saturating_sub(edge).min(4) as u8));
        for (wall, last) in [(0.0, 42), (2.0, 40)] {
            let moving_to =
                |last| FlowField::from_fn(64, 8, |x, _| [if x <= last { 10.0 } else { wall }, 0.0]);
            for simd in pgmflow_core::Simd::available() {
                assert_eq!(
                    tidied([&first, &second], &moving_to(40), simd).as_slice(),
                    moving_to(last).as_slice()
                );
            }
        }
    }
}
