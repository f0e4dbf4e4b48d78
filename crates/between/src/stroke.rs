//! One tile along one path: its colours, and for each pixel how far they can be believed.

use fearless_simd::{Simd, prelude::*};
use pgmflow_core::support::{F32s, load, ramp, store};

use crate::cells::Path;
use crate::motion::{Motion, slack, square};
use crate::padded::{Padded, TILE, floor, nearest};
use crate::picture::Picture;

/// The share that a frame keeps of a pixel, against 1 for the frame that alone shows it.
const BOTH_SEEN: f32 = 0.15;

/// Costs below this many grey levels are alike.
const NOISE: f32 = 2.0;

/// A surface that moves this many pixels against the scene is half taken to be in front.
const FRONT_SPEED: f32 = 6.0;

/// A little over Keys' 0.5, since the mean of two frames is softer than either.
const SHARPNESS: f32 = 0.65;

pub type Tile<S> = [F32s<S>; TILE];

pub struct Stroke<S: Simd> {
    pub channels: [Tile<S>; 4],
    /// In grey levels.
    pub cost: Tile<S>,
    pub weight: Tile<S>,
    second: [Tile<S>; 4],
}

pub struct Pair<'a> {
    pub pictures: &'a [Picture; 2],
    pub motion: &'a Motion,
    /// Brings differences of samples to grey levels.
    pub gain: f32,
    pub time: f32,
}

impl<S: Simd> Stroke<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let blank = [F32s::splat(simd, 0.0); TILE];
        Self { channels: [blank; 4], cost: blank, weight: blank, second: [blank; 4] }
    }

    /// `corner` is the tile's top left pixel in the new frame.
    #[inline(always)]
    pub fn draw(&mut self, simd: S, pair: &Pair<'_>, corner: [f32; 2], path: &Path) {
        let ends = path.ends(corner, pair.time);
        let (channels, colors) = (pair.pictures[0].channels.len(), pair.pictures[0].colors().len());
        for channel in 0..channels {
            resample(simd, &pair.pictures[0].channels[channel], ends[0], &mut self.channels[channel]);
            resample(simd, &pair.pictures[1].channels[channel], ends[1], &mut self.second[channel]);
        }
        let [u, v] = path.travel;
        let first = End::new(simd, pair.motion, 0, ends[0], [u, v]);
        let second = End::new(simd, pair.motion, 1, ends[1], [-u, -v]);
        let (zero, one) = (F32s::splat(simd, 0.0), F32s::splat(simd, 1.0));
        let (mut mismatches, mut shown, mut sure) = ([zero; TILE], [zero; TILE], [zero; TILE]);
        for row in 0..TILE {
            let (a, b) = (first.row(simd, row), second.row(simd, row));
            // A surface is seen in one frame alone if it gets hidden, behind one that stays in view.
            let (only_a, only_b) =
                (a.shows * a.hidden * (one - b.hidden), b.shows * b.hidden * (one - a.hidden));
            let weight_a = a.inside * (only_a + BOTH_SEEN) * (1.0 - pair.time);
            let weight_b = b.inside * (only_b + BOTH_SEEN) * pair.time;
            let share = weight_b / (weight_a + weight_b);
            let mut mismatch = zero;
            for channel in 0..channels {
                let change = self.second[channel][row] - self.channels[channel][row];
                self.channels[channel][row] += share * change;
                if channel < colors {
                    mismatch += change.abs();
                }
            }
            mismatch *= pair.gain / colors as f32;
            let shows = a.shows.max(b.shows);
            let excused = ((only_a - only_b).abs() * 0.5).max((a.inside - b.inside).abs() * shows * 0.8);
            mismatches[row] =
                mismatch.simd_lt(255.0).select(mismatch, one * 255.0) * (one - excused) + (one - shows);
            (shown[row], sure[row]) = ((a.shows + b.shows) * 0.5, a.shows * b.shows);
        }
        let floor = 1.5 * blur(simd, &mismatches, &mut self.cost);
        // Where two surfaces that both flows vouch for meet, the one that moves against the scene is in front.
        let own_speed = square([u - pair.motion.usual[0], v - pair.motion.usual[1]]);
        let front = own_speed / (own_speed + FRONT_SPEED * FRONT_SPEED);
        let prior = path.prior.sqrt().sqrt();
        for row in 0..TILE {
            // There a pixel is judged more by itself, since around a thin thing most of the tile cannot match.
            let (covers, around) = (sure[row] * sure[row] * front, self.cost[row] + floor);
            let own = self.cost[row].min(mismatches[row] + NOISE * 2.0);
            let cost = (around + (own - around) * covers) / (sure[row] * (2.0 * front) + 1.0) + NOISE;
            let support = shown[row] + 1.0 + covers * (12.0 + 100.0 * front * front * front);
            self.weight[row] = support * prior / (cost * cost * cost);
        }
    }
}

/// What the flow of one frame says of a tile's end in it.
struct End<S: Simd, F> {
    rows: [F; 3],
    travel: [f32; 2],
    sharpness: f32,
    inside_across: F32s<S>,
    top: f32,
    bottom: f32,
}

/// Each from 0 to 1.
struct Evidence<S: Simd> {
    /// The flow there runs along the path.
    shows: F32s<S>,
    hidden: F32s<S>,
    inside: F32s<S>,
}

impl<'a, S: Simd> End<S, ()> {
    #[inline(always)]
    fn new(
        simd: S,
        motion: &'a Motion,
        side: usize,
        [x, y]: [f32; 2],
        travel: [f32; 2],
    ) -> End<S, impl Fn(usize) -> &'a [f32; TILE]> {
        let (side, at, (width, height)) = (&motion.sides[side], nearest([x, y]), motion.size);
        let across = ramp(simd) + x;
        End {
            rows: [side.flow[0].square(at), side.flow[1].square(at), side.hidden.square(at)],
            travel,
            sharpness: 1.0 / slack(travel),
            inside_across: (across + 1.5).min(-across + (width as f32 + 0.5)).min(1.0),
            top: y + 1.5,
            bottom: height as f32 + 0.5 - y,
        }
    }
}

impl<'a, S: Simd, F: Fn(usize) -> &'a [f32; TILE]> End<S, F> {
    #[inline(always)]
    fn row(&self, simd: S, row: usize) -> Evidence<S> {
        let du = load(simd, self.rows[0](row), 0) - self.travel[0];
        let dv = load(simd, self.rows[1](row), 0) - self.travel[1];
        let inside_down = (self.top + row as f32).min(self.bottom - row as f32);
        Evidence {
            shows: F32s::splat(simd, 1.0) / ((du * du + dv * dv) * self.sharpness + 1.0),
            hidden: load(simd, self.rows[2](row), 0),
            inside: self.inside_across.min(inside_down).max(0.001),
        }
    }
}

/// The tile whose top left pixel is at `[x, y]`, by Keys' cubic kernel.
#[inline(always)]
fn resample<S: Simd>(simd: S, plane: &Padded<f32>, [x, y]: [f32; 2], out: &mut Tile<S>) {
    #[inline(always)]
    fn taps(at: f32) -> [f32; 4] {
        let t = at - floor(at) as f32;
        let (first, last) = (-SHARPNESS * t * (1.0 - t) * (1.0 - t), -SHARPNESS * t * t * (1.0 - t));
        let ease = t * t * (3.0 - 2.0 * t);
        [first, 1.0 - ease - last, ease - first, last]
    }
    let rows = plane.square::<{ TILE + 3 }>([floor(x) - 1, floor(y) - 1]);
    let ([a, b, c, d], down) = (taps(x), taps(y));
    let mut across = [F32s::splat(simd, 0.0); TILE + 3];
    for (index, across) in across.iter_mut().enumerate() {
        let row = rows(index);
        *across = (load(simd, row, 0) * a + load(simd, row, 1) * b)
            + (load(simd, row, 2) * c + load(simd, row, 3) * d);
    }
    for (row, out) in out.iter_mut().enumerate() {
        *out = (across[row] * down[0] + across[row + 1] * down[1])
            + (across[row + 2] * down[2] + across[row + 3] * down[3]);
    }
}

/// Writes the means of squares around each pixel, and returns that of the whole tile.
#[inline(always)]
fn blur<S: Simd>(simd: S, tile: &Tile<S>, out: &mut Tile<S>) -> f32 {
    const RADIUS: usize = 2;
    let mut columns = [[0.0; TILE + 2 * RADIUS]; TILE];
    let mut total = F32s::splat(simd, 0.0);
    for (row, padded) in columns.iter_mut().enumerate() {
        let mut sum = tile[row];
        for step in 1..=RADIUS {
            sum += tile[row.saturating_sub(step)] + tile[(row + step).min(TILE - 1)];
        }
        store(sum, padded, RADIUS);
        padded[..RADIUS].fill(sum[0]);
        padded[RADIUS + TILE..].fill(sum[TILE - 1]);
        total += tile[row];
    }
    for (padded, out) in columns.iter().zip(out) {
        let mut sum = load(simd, padded, 0);
        for at in 1..=2 * RADIUS {
            sum += load(simd, padded, at);
        }
        *out = sum * (1.0 / ((2 * RADIUS + 1) * (2 * RADIUS + 1)) as f32);
    }
    total.iter().sum::<f32>() / (TILE * TILE) as f32
}
