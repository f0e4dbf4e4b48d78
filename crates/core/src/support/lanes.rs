//! Sixteen floats at a time. The width is the same on every instruction set and nothing here fuses
//! a multiply with an add, so all instruction sets round alike.

use fearless_simd::{Level, Simd, f32x16, i32x16, prelude::*};

pub const LANES: usize = 16;

pub type F32s<S> = f32x16<S>;

#[inline]
pub fn level(simd: crate::Simd) -> Level {
    simd.level()
}

/// Calls `kernel` compiled for an instruction set. Mark the closure, and all that its loops call,
/// `#[inline(always)]`: only inlined code gets the wider instructions.
#[inline(always)]
pub fn vectorized<R>(simd: crate::Simd, kernel: impl FnOnce() -> R) -> R {
    fearless_simd::dispatch!(level(simd), _ => kernel())
}

/// `length` rounded up to whole vectors.
#[inline]
pub fn whole_lanes(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> F32s<S> {
    F32s::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub fn store<S: Simd>(vector: F32s<S>, values: &mut [f32], at: usize) {
    vector.store_slice(&mut values[at..at + LANES]);
}

/// 0, 1, 2, ... 15.
#[inline(always)]
pub fn ramp<S: Simd>(simd: S) -> F32s<S> {
    F32s::from_slice(simd, &[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.])
}

/// Zero at a whole and at a half pixel, and above zero between them. Interpolation moves fine detail by less than this
/// `fraction`, in proportion to this curve, and a solver that makes up for that drifts towards half pixels.
#[inline(always)]
pub fn phase_lag<S: Simd>(fraction: F32s<S>) -> F32s<S> {
    let rest = -fraction + 1.0;
    fraction * rest * (rest - fraction)
}

/// `exp(-x)` for `x >= 0`, within 0.02 %. It stops at `exp(-40)`, so that squares stay normal numbers.
#[inline(always)]
pub fn exp_negative<S: Simd>(x: F32s<S>) -> F32s<S> {
    let exponent = x.min(40.0) * std::f32::consts::LOG2_E;
    let whole: i32x16<S> = exponent.to_int();
    let part = exponent - whole.to_float::<F32s<S>>();
    let power = ((part * -0.039_52 + 0.230_85) * part - 0.691_37) * part + 0.999_95;
    (power.bitcast::<i32x16<S>>() - (whole << 23)).bitcast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_negative_follows_the_standard_library() {
        for simd in crate::Simd::available() {
            for start in 0..350 {
                let (inputs, outputs) = fearless_simd::dispatch!(level(simd), simd => {
                    let inputs = ramp(simd) * 0.007 + start as f32 * 0.11;
                    (*inputs, *exp_negative(inputs))
                });
                for (x, found) in inputs.into_iter().zip(outputs) {
                    assert!((found / (-x).exp() - 1.0).abs() < 2e-4, "exp(-{x}) is not {found}");
                }
            }
        }
    }
}
