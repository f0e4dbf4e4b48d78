//! Between an image and its copy of half the size.

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::lanes::{F32s, LANES, level, load, store};
use super::parallel::for_each_band;
use crate::{FlowField, Plane, Simd, View};

/// Neighbours whose flows differ by more than this many pixels of the half size lie on two surfaces.
const BOUNDARY: f32 = 1.0;

/// Shrinks an image to half its size, rounded up, by the mean of each 2 x 2 block.
pub fn halve(image: View<'_, u8>, out: &mut Plane<u8>, simd: Simd) {
    let (width, channels) = (image.width().div_ceil(2), image.channels());
    let length = width * channels;
    out.reshape(width, image.height().div_ceil(2), channels);
    for_each_band(
        simd,
        out.as_mut_slice(),
        length,
        #[inline(always)]
        |top, rows| {
            let mut means = vec![0_u8; if channels == 1 { 0 } else { 2 * length }];
            for (y, out) in (top..).zip(rows.chunks_exact_mut(length)) {
                let (upper, lower) = (image.row(2 * y), image.row((2 * y + 1).min(image.height() - 1)));
                if channels == 1 {
                    let sum = |pair: &[u8; 2]| {
                        (u16::from_le_bytes(*pair) & 0xFF) + (u16::from_le_bytes(*pair) >> 8)
                    };
                    for ((out, a), b) in out.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0) {
                        *out = ((sum(a) + sum(b) + 2) >> 2) as u8;
                    }
                } else {
                    // A mean at every pixel vectorises for any channel count; every other one is then kept.
                    let (lefts, rights) =
                        (upper.iter().zip(lower), upper[channels..].iter().zip(&lower[channels..]));
                    for ((out, (&a, &b)), (&c, &d)) in means.iter_mut().zip(lefts).zip(rights) {
                        *out = mean([a, b, c, d]);
                    }
                    keep_even_pixels(&means, channels, out);
                }
                if image.width() % 2 == 1 {
                    for back in 1..=channels {
                        let (a, b) = (upper[upper.len() - back], lower[lower.len() - back]);
                        out[length - back] = mean([a, a, b, b]);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn mean([a, b, c, d]: [u8; 4]) -> u8 {
    ((u16::from(a) + u16::from(b) + u16::from(c) + u16::from(d) + 2) >> 2) as u8
}

#[inline(always)]
fn keep_even_pixels(row: &[u8], channels: usize, out: &mut [u8]) {
    let mut done = 0;
    if channels == 3 {
        // Four pixels as whole words, each of which overwrites the spare byte of the one before.
        for (out, row) in out.as_chunks_mut::<12>().0.iter_mut().zip(row.as_chunks::<24>().0) {
            for pixel in 0..3 {
                out[3 * pixel..][..4].copy_from_slice(&row[6 * pixel..][..4]);
            }
            out[9..].copy_from_slice(&row[18..21]);
        }
        done = out.len() / 12 * 12;
    }
    for (out, pair) in out[done..].chunks_exact_mut(channels).zip(row[2 * done..].chunks_exact(2 * channels))
    {
        out.copy_from_slice(&pair[..channels]);
    }
}

/// Fills `flow` from the flow between its [halved](halve) frames: bilinearly, but not across a motion boundary.
pub fn double_flow(half: &FlowField, flow: &mut FlowField, simd: Simd) {
    let (width, (columns, rows)) = (flow.width(), half.size());
    assert_eq!((width.div_ceil(2), flow.height().div_ceil(2)), (columns, rows));
    for_each_band(
        simd,
        flow.as_mut_slice(),
        width,
        #[inline(always)]
        |top, band| {
            // With one repeated vector at each end.
            let mut line = vec![[0.0; 2]; columns + 2];
            for (y, out) in (top..).zip(band.chunks_exact_mut(width)) {
                let other = if y % 2 == 0 { (y / 2).saturating_sub(1) } else { (y / 2 + 1).min(rows - 1) };
                let pairs = half.row(y / 2).as_flattened().iter().zip(half.row(other).as_flattened());
                for (out, (&near, &far)) in line[1..].as_flattened_mut().iter_mut().zip(pairs) {
                    *out = blend(near, far);
                }
                (line[0], line[columns + 1]) = (line[1], line[columns]);
                let towards = |near: [f32; 2], far: [f32; 2]| {
                    [2.0 * blend(near[0], far[0]), 2.0 * blend(near[1], far[1])]
                };
                let (pairs, last) = out.as_chunks_mut::<2>();
                let done = dispatch!(level(simd), simd => widen(simd, &line, pairs));
                for (out, around) in pairs.iter_mut().zip(line.windows(3)).skip(done) {
                    *out = [towards(around[1], around[0]), towards(around[1], around[2])];
                }
                last.fill(towards(line[columns], line[columns - 1]));
            }
        },
    );
}

/// Doubles as much of a padded line as fills whole vectors, and returns how much that is.
#[inline(always)]
fn widen<S: fearless_simd::Simd>(simd: S, line: &[[f32; 2]], out: &mut [[[f32; 2]; 2]]) -> usize {
    let parts = out.as_chunks_mut::<{ LANES / 2 }>().0;
    for (at, out) in (0..).step_by(LANES).zip(parts.iter_mut()) {
        let around = &line.as_flattened()[at..at + LANES + 4];
        let near = load(simd, around, 2);
        let mut sides = [load(simd, around, 0), load(simd, around, 4)];
        for side in &mut sides {
            let step = *side - near;
            *side = (near + step.abs().simd_le(BOUNDARY).select(step * 0.25, F32s::splat(simd, 0.0))) * 2.0;
        }
        let (low, high) = sides[0].bitcast::<f64x8<S>>().interleave(sides[1].bitcast::<f64x8<S>>());
        let out = out.as_flattened_mut().as_flattened_mut();
        store(low.bitcast::<F32s<S>>(), out, 0);
        store(high.bitcast::<F32s<S>>(), out, LANES);
    }
    parts.len() * LANES / 2
}

/// A quarter of the way from one value to the next.
#[inline(always)]
fn blend(near: f32, far: f32) -> f32 {
    near + if (far - near).abs() <= BOUNDARY { 0.25 * (far - near) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubled_flow_keeps_a_slope_and_a_step() {
        let motion = |x: f32, y: f32| [0.125 * x + if x > 11.5 { 30.0 } else { 0.0 }, -0.25 * y];
        let half = FlowField::from_fn(13, 5, |x, y| {
            motion(2.0 * x as f32 + 0.5, 2.0 * y as f32 + 0.5).map(|part| part / 2.0)
        });
        for simd in Simd::available() {
            let mut flow = FlowField::new(25, 10);
            double_flow(&half, &mut flow, simd);
            for (x, y) in (1..25).flat_map(|x| (1..9).map(move |y| (x, y))) {
                let (found, expected) = (flow.at(x, y), motion(x as f32, y as f32));
                let tolerance = if x == 11 || x == 12 { 0.07 } else { 0.0 };
                assert!((found[0] - expected[0]).abs() <= tolerance && found[1] == expected[1], "{x}, {y}");
            }
        }
    }
}
