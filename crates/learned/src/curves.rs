//! Curves that round alike on every machine, which the standard library's do not.

use fearless_simd::{Simd, i32x16, prelude::*};
use pgmflow_core::support::{F32s, exp_negative};

/// The logarithm to base 2 at the powers of two, and straight between them.
#[inline(always)]
fn log2<S: Simd>(value: F32s<S>) -> F32s<S> {
    (value.bitcast::<i32x16<S>>() - (127 << 23)).to_float::<F32s<S>>() * (1.0 / 8_388_608.0)
}

/// Brings a size of 0 to 256 `unit`s into -1..2.
#[inline(always)]
pub(crate) fn squash<S: Simd>(size: F32s<S>, unit: f32) -> F32s<S> {
    log2(size * (1.0 / unit) + 1.0) * 0.375 - 1.0
}

/// Brings a value within 256 `unit`s of zero into -3..3.
#[inline(always)]
pub(crate) fn squash_signed<S: Simd>(value: F32s<S>, unit: f32) -> F32s<S> {
    (log2(value.abs() * (1.0 / unit) + 1.0) * 0.375).copysign(value)
}

#[inline(always)]
pub(crate) fn sigmoid<S: Simd>(value: F32s<S>) -> F32s<S> {
    let small = exp_negative(value.abs());
    value.simd_lt(0.0).select(small, F32s::splat(value.simd, 1.0)) / (small + 1.0)
}

#[inline(always)]
pub(crate) fn length<S: Simd>(x: F32s<S>, y: F32s<S>) -> F32s<S> {
    (x * x + y * y).sqrt()
}

/// Cues are whole numbers of this step, so that a byte stores exactly what a network sees.
pub(crate) const CUE_STEP: f32 = 1.0 / 31.0;
pub(crate) const CUE_LIMIT: f32 = 4.0;

/// Added to a float, it leaves the nearest whole number in the low bits.
pub(crate) const ROUNDS: f32 = 12_582_912.0;

#[inline(always)]
pub(crate) fn as_cue<S: Simd>(value: F32s<S>) -> F32s<S> {
    ((value.max(-CUE_LIMIT).min(CUE_LIMIT) * (1.0 / CUE_STEP) + ROUNDS) - ROUNDS) * CUE_STEP
}
