//! Bringing pixels and flow into vectors.

use fearless_simd::{Simd, i32x16, prelude::*, u32x16};
use pgmflow_core::FlowField;
use pgmflow_core::support::{F32s, LANES, ramp};

/// Sixteen values from `x` on. Past an end of the row, that end.
#[inline(always)]
pub(crate) fn run<T: Copy>(row: &[T], x: isize) -> [T; LANES] {
    #[cold]
    fn clamped<T: Copy>(row: &[T], x: isize) -> [T; LANES] {
        std::array::from_fn(|lane| row[(x + lane as isize).clamp(0, row.len() as isize - 1) as usize])
    }
    match row.get(x as usize..).and_then(<[T]>::first_chunk) {
        Some(whole) => *whole,
        None => clamped(row, x),
    }
}

/// The two parts of sixteen vectors. Outside the field, the nearest ones.
#[inline(always)]
pub(crate) fn vectors<S: Simd>(simd: S, flow: &FlowField, x: isize, y: isize) -> (F32s<S>, F32s<S>) {
    let vectors = run(flow.row(y.clamp(0, flow.height() as isize - 1) as usize), x);
    let (left, right) = vectors.as_flattened().split_at(LANES);
    F32s::from_slice(simd, left).deinterleave(F32s::from_slice(simd, right))
}

/// The index of the top left of the four pixels around each point, and the way from there to the right and down.
/// The plane has one more column and row than the frame. A point outside takes the nearest one inside.
#[inline(always)]
pub(crate) fn aim<S: Simd>(
    x: F32s<S>,
    y: F32s<S>,
    (stride, rows): (usize, usize),
) -> ([i32; LANES], F32s<S>, F32s<S>) {
    let (x, y) = (x.max(0.0).min((stride - 2) as f32), y.max(0.0).min((rows - 2) as f32));
    let (left, top): (i32x16<S>, i32x16<S>) = (x.to_int(), y.to_int());
    (*(top * stride as i32 + left), x - left.to_float::<F32s<S>>(), y - top.to_float::<F32s<S>>())
}

/// The first of the indices, if each of the others is one more than the last. Smooth flow mostly gives such.
#[inline(always)]
pub(crate) fn start_of_run<S: Simd>(simd: S, indices: [i32; LANES]) -> Option<usize> {
    let run = ramp(simd).to_int::<i32x16<S>>() + indices[0];
    i32x16::from_slice(simd, &indices).simd_eq(run).all_true().then_some(indices[0] as u32 as usize)
}

/// 0 for a point well inside a field, 1 on its border and 2 well outside.
#[inline(always)]
pub(crate) fn outside<S: Simd>(x: F32s<S>, y: F32s<S>, (width, height): (usize, usize)) -> F32s<S> {
    let inside = x.min(y).min((-x + (width - 1) as f32).min(-y + (height - 1) as f32));
    (-inside + 0.5).max(0.0).min(2.0)
}

/// The lowest byte of each word.
#[inline(always)]
pub(crate) fn byte<S: Simd>(words: u32x16<S>) -> F32s<S> {
    (words & 0xFF).bitcast::<i32x16<S>>().to_float()
}
