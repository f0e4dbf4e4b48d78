//! Both frames as words: three bytes of colour, and one that says how well the flow fits there.

use fearless_simd::{Simd, dispatch, i32x16, prelude::*, u32x16};
use pgmflow_core::support::{BAND_ROWS, F32s, LANES, for_each_row, level, ramp};
use pgmflow_core::{FlowField, Plane, View};
use rayon::prelude::*;

use crate::curves::squash;
use crate::fetch::{aim, byte, run, start_of_run, vectors};

/// The last byte of a word is its misfit, as [`squash`] plus one, in these steps.
const MISFIT_STEP: f32 = 1.0 / 64.0;

/// Red, green, blue and the misfit.
pub(crate) type Texel<S> = [F32s<S>; 4];

/// A pixel of the first frame has its own misfit. One of the second has the least of those that land on it, or the
/// largest possible if none does. Each plane has one more column and row than its frame.
#[derive(Debug, Default)]
pub(crate) struct Texels([Plane<u32>; 2]);

impl Texels {
    pub fn load(&mut self, frames: [View<'_, u8>; 2], simd: pgmflow_core::Simd) {
        for (plane, frame) in self.0.iter_mut().zip(frames) {
            let (width, height) = frame.size();
            plane.reshape(width + 1, height + 1, 1);
            for_each_row(
                simd,
                plane.as_mut_slice(),
                width + 1,
                #[inline(always)]
                |y, out| {
                    let row = frame.row(y.min(height - 1));
                    if frame.channels() == 1 {
                        out.iter_mut().zip(row).for_each(|(out, &grey)| *out = u32::from(grey) * 0x0001_0101);
                    } else {
                        let pixels = out.iter_mut().zip(row.as_chunks().0);
                        pixels.for_each(|(out, &[r, g, b])| *out = u32::from_le_bytes([r, g, b, 0]));
                    }
                    out[width] = out[width - 1];
                },
            );
        }
    }

    pub fn measure(&mut self, flow: &FlowField, simd: pgmflow_core::Simd) {
        let ([first, second], (width, height)) = (&mut self.0, flow.size());
        let mut reaches = vec![[0; 2]; height];
        let bands = first
            .as_mut_slice()
            .par_chunks_mut(BAND_ROWS * (width + 1))
            .zip(reaches.par_chunks_mut(BAND_ROWS));
        bands.enumerate().with_max_len(1).for_each(|(band, (rows, reaches))| {
            let top = band * BAND_ROWS;
            dispatch!(level(simd), simd => {
                // The lower of two rows takes the upper's misfits, which serve the chooser as well as its own.
                for (y, pair) in (top..height).step_by(2).zip(rows.chunks_mut(2 * (width + 1))) {
                    let (upper, lower) = pair.split_at_mut(width + 1);
                    measure_row(simd, second, flow, y, &mut upper[..width]);
                    lower.iter_mut().zip(upper).for_each(|(word, above)| *word = *word & 0x00FF_FFFF | *above & 0xFF00_0000);
                }
                for (y, reached) in (top..).zip(reaches) {
                    *reached = reach(flow, y);
                }
            });
        });
        // Each thread owns a band of the second frame, and follows the rows that reach into it.
        let rows = (height + 1).div_ceil(rayon::current_num_threads());
        second.as_mut_slice().par_chunks_mut(rows * (width + 1)).enumerate().for_each(|(band, places)| {
            let top = band * rows;
            dispatch!(level(simd), simd => {
                places.iter_mut().for_each(|word| *word |= 0xFF00_0000);
                for (y, &[least, most]) in reaches.iter().enumerate() {
                    if least < top + rows && most >= top {
                        land_row(simd, first.row(y), flow, y, (top, places));
                    }
                }
            });
        });
    }

    /// Sixteen pixels of the first frame. Outside it, the nearest ones.
    #[inline(always)]
    pub fn first<S: Simd>(&self, simd: S, x: isize, y: isize) -> Texel<S> {
        let (stride, rows) = self.0[0].size();
        let row = &self.0[0].row(y.clamp(0, rows as isize - 2) as usize)[..stride - 1];
        let [r, g, b, misfit] = unpack(u32x16::from_slice(simd, &run(row, x)));
        [r, g, b, misfit * MISFIT_STEP - 1.0]
    }

    #[inline(always)]
    pub fn second<S: Simd>(&self, x: F32s<S>, y: F32s<S>) -> Texel<S> {
        let [r, g, b, misfit] = sample(&self.0[1], x, y);
        [r, g, b, misfit * MISFIT_STEP - 1.0]
    }
}

/// Summed over red, green and blue.
#[inline(always)]
pub(crate) fn difference<S: Simd>(a: Texel<S>, b: Texel<S>) -> F32s<S> {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs() + (a[2] - b[2]).abs()
}

#[inline(always)]
fn measure_row<S: Simd>(simd: S, second: &Plane<u32>, flow: &FlowField, y: usize, row: &mut [u32]) {
    for x in (0..row.len()).step_by(LANES) {
        let ((u, v), words) =
            (vectors(simd, flow, x as isize, y as isize), u32x16::from_slice(simd, &run(row, x as isize)));
        let misfit = difference(unpack(words), sample(second, ramp(simd) + x as f32 + u, v + y as f32));
        let misfit: i32x16<S> = ((squash(misfit, 2.0) + 1.0) * (1.0 / MISFIT_STEP)).to_int();
        let words = (words & 0x00FF_FFFF) | (misfit.bitcast::<u32x16<S>>() << 24);
        match row.get_mut(x..x + LANES) {
            Some(whole) => words.store_slice(whole),
            None => row[x..].iter_mut().zip(*words).for_each(|(out, word)| *out = word),
        }
    }
}

/// The first and the last row in which the pixels of a row land.
#[inline(always)]
fn reach(flow: &FlowField, y: usize) -> [usize; 2] {
    // As whole numbers, whose least and largest are vectorised.
    let rows = flow.row(y).iter().map(|[_, v]| (y as f32 + v + 0.5).max(0.0).to_bits());
    let (least, most) = rows.fold((u32::MAX, 0), |(least, most), row| (least.min(row), most.max(row)));
    [least, most].map(|row| (f32::from_bits(row) as usize).min(flow.height() - 1))
}

/// Leaves the misfits of a row where they are the least so far, in the `places` from row `top` on.
#[inline(always)]
fn land_row<S: Simd>(simd: S, words: &[u32], flow: &FlowField, y: usize, (top, places): (usize, &mut [u32])) {
    let (width, height) = flow.size();
    for (x, words) in (0..).step_by(LANES).zip(words[..width].chunks(LANES)) {
        let (u, v) = vectors(simd, flow, x as isize, y as isize);
        let (targets, ..) = aim(ramp(simd) + x as f32 + u + 0.5, v + y as f32 + 0.5, (width + 1, height + 1));
        let start = start_of_run(simd, targets).map(|at| at.wrapping_sub(top * (width + 1)));
        if let Some(run) = start.and_then(|at| places.get_mut(at..)?.first_chunk_mut::<LANES>())
            && words.len() == LANES
        {
            let (old, new) = (u32x16::from_slice(simd, run), u32x16::from_slice(simd, words));
            *run = *old.min(new & 0xFF00_0000 | old & 0x00FF_FFFF);
            continue;
        }
        for (target, word) in targets.into_iter().zip(words) {
            if let Some(place) = places.get_mut((target as u32 as usize).wrapping_sub(top * (width + 1))) {
                *place = (*place).min(word & 0xFF00_0000 | *place & 0x00FF_FFFF);
            }
        }
    }
}

#[inline(always)]
fn unpack<S: Simd>(words: u32x16<S>) -> Texel<S> {
    [byte(words), byte(words >> 8), byte(words >> 16), byte(words >> 24)]
}

#[inline(always)]
fn sample<S: Simd>(plane: &Plane<u32>, x: F32s<S>, y: F32s<S>) -> Texel<S> {
    let (simd, (corners, along, down)) = (x.simd, aim(x, y, plane.size()));
    let lower = &plane.as_slice()[plane.width()..];
    let upper = &plane.as_slice()[..lower.len()];
    let mut sides = [[u32x16::splat(simd, 0); 2]; 2];
    if let Some(at) = start_of_run(simd, corners) {
        for (sides, line) in sides.iter_mut().zip([&upper[at..=at + LANES], &lower[at..=at + LANES]]) {
            *sides = [u32x16::from_slice(simd, &line[..LANES]), u32x16::from_slice(simd, &line[1..])];
        }
    } else {
        let mut fetched = [[[0; 2]; LANES]; 2];
        for (lane, &at) in corners.iter().enumerate() {
            let at = at as u32 as usize;
            fetched[0][lane].copy_from_slice(&upper[at..at + 2]);
            fetched[1][lane].copy_from_slice(&lower[at..at + 2]);
        }
        for (sides, pairs) in sides.iter_mut().zip(&fetched) {
            let (low, high) = pairs.as_flattened().split_at(LANES);
            *sides = u32x16::from_slice(simd, low).deinterleave(u32x16::from_slice(simd, high)).into();
        }
    }
    let mut lines = [[along; 4]; 2];
    for (line, [left, right]) in lines.iter_mut().zip(sides) {
        *line = blend(unpack(left), unpack(right), along);
    }
    blend(lines[0], lines[1], down)
}

#[inline(always)]
fn blend<S: Simd>(mut from: Texel<S>, to: Texel<S>, share: F32s<S>) -> Texel<S> {
    for (from, to) in from.iter_mut().zip(&to) {
        *from += (*to - *from) * share;
    }
    from
}
