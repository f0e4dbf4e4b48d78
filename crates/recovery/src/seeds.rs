//! Where to look again.

use pgmflow_core::Simd;
use pgmflow_core::support::for_each_row;

use crate::bytes::{combine, run, unlike};
use crate::residual::Sheets;

/// A block of this side has one seed at most.
pub(crate) const BLOCK: usize = 8;

/// It needs this many pixels that do not fit.
const MIN_PIXELS: u8 = 4;

/// Columns that are counted at once.
const RUN: usize = 32;

/// A pixel that does not fit and stands out from what is around it. Background that gets covered fits no
/// better, but looks like its surroundings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seed {
    pub(crate) pixel: [i32; 2],
    /// Zero if the block has no seed.
    strength: u32,
    /// The motion that was found for it.
    pub(crate) motion: Option<[i32; 2]>,
}

/// Replaces `seeds` by the `most` strongest, ordered by block.
pub(crate) fn sow<const C: usize>(sheets: Sheets<'_, C>, most: usize, simd: Simd, seeds: &mut Vec<Seed>) {
    let (columns, rows) = (sheets.layout.width.div_ceil(BLOCK), sheets.layout.height.div_ceil(BLOCK));
    seeds.resize(columns * rows, Seed::default());
    for_each_row(
        simd,
        seeds,
        columns,
        #[inline(always)]
        |row, seeds| {
            let top = (row * BLOCK) as i32;
            for (left, seeds) in (0..).step_by(RUN).zip(seeds.chunks_mut(RUN / BLOCK)) {
                let blocks = (left..).step_by(BLOCK).zip(misfits(sheets, [left, top]));
                for (seed, (left, misfits)) in seeds.iter_mut().zip(blocks) {
                    *seed =
                        if misfits < MIN_PIXELS { Seed::default() } else { of_block(sheets, [left, top]) };
                }
            }
        },
    );
    seeds.retain(|seed| seed.strength > 0);
    if seeds.len() > most {
        seeds.select_nth_unstable_by_key(most, |seed| (u32::MAX - seed.strength, seed.pixel));
        seeds.truncate(most);
        seeds.sort_unstable_by_key(|seed| [seed.pixel[1], seed.pixel[0]].map(|at| at as usize / BLOCK));
    }
}

/// The pixels that do not fit, in each block of a run.
#[inline(always)]
fn misfits<const C: usize>(sheets: Sheets<'_, C>, corner: [i32; 2]) -> [u8; RUN / BLOCK] {
    let (corner, mut counts) = (sheets.layout.index(corner), [0; RUN]);
    for y in 0..BLOCK {
        counts = combine(counts, run(sheets.misfit, corner + y * sheets.layout.stride()), |count, misfit| {
            count + u8::from(misfit > sheets.noise)
        });
    }
    std::array::from_fn(|block| counts[block * BLOCK..][..BLOCK].iter().sum())
}

#[inline(always)]
fn of_block<const C: usize>(sheets: Sheets<'_, C>, [left, top]: [i32; 2]) -> Seed {
    let (corner, stride) = (sheets.layout.index([left, top]), sheets.layout.stride());
    let mut surroundings = [0; C];
    for (mean, plane) in surroundings.iter_mut().zip(sheets.first) {
        let mut sum = 0;
        for y in 0..8 {
            let line: [u8; 32] = run(plane, corner + 4 * y * stride - 10 * stride - 12);
            sum += line.iter().map(|&value| u32::from(value)).sum::<u32>();
        }
        *mean = (sum / 256) as u8;
    }
    // Rows of the block with one pixel more on each side.
    let mut salience = [[0; 16]; BLOCK + 2];
    for (y, row) in salience.iter_mut().enumerate() {
        let at = corner + y * stride - stride - 1;
        let least = combine(run(sheets.misfit, at), unlike(sheets.first, at, surroundings), u8::min);
        *row = combine(least, [sheets.noise / 2; 16], u8::saturating_sub);
    }
    let (mut best, mut strength) = (0, 0);
    for y in 0..BLOCK {
        for x in 0..BLOCK {
            let at = |x: usize, y: usize| u32::from(salience[y][x]);
            let own = at(x + 1, y + 1);
            let around = if own == 0 {
                0
            } else {
                2 * own + at(x, y + 1) + at(x + 2, y + 1) + at(x + 1, y) + at(x + 1, y + 2)
            };
            best = best.max(around << 8 | (y * BLOCK + x) as u32);
            strength += own;
        }
    }
    let place = (best & 0xFF) as usize;
    let pixel = [left + (place % BLOCK) as i32, top + (place / BLOCK) as i32];
    Seed { pixel, strength: if sheets.layout.contains(pixel) { strength } else { 0 }, motion: None }
}
