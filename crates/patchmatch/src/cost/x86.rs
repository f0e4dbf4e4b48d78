//! Patch costs on AVX2, and on AVX-512's byte dot product.

// A patch costs a dozen cycles, so one bounds check a patch has to stand in for one a load.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use pgmflow_core::{Simd, support::level};

use super::{CHUNK, KEEP, Kernel, ROWS_PER_CHECK, Shape};
use crate::Metric;

/// The chunk count that stands for "read it from the shape".
const ANY: usize = 0;

pub(super) fn kernel(metric: Metric, shape: &Shape, simd: Simd) -> Option<Kernel> {
    level(simd).as_avx2()?;
    let has_dot = level(simd).as_avx512().is_some();
    macro_rules! unrolled {
        ($function:ident) => {
            match shape.row_bytes.div_ceil(CHUNK) {
                1 => unrolled!($function, 1),
                2 => unrolled!($function, 2),
                3 => unrolled!($function, 3),
                _ => unrolled!($function, ANY),
            }
        };
        ($function:ident, $chunks:expr) => {
            // SAFETY: the tokens above prove that the CPU has the function's features.
            |first, second, shape, limit| unsafe { $function::<$chunks>(first, second, shape, limit) }
        };
    }
    Some(match metric {
        Metric::Absolute => unrolled!(absolute),
        Metric::Squared if has_dot => unrolled!(squared_dot),
        Metric::Squared => unrolled!(squared),
    })
}

#[target_feature(enable = "avx2")]
fn absolute<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape, _limit: u32) -> u32 {
    // The whole sum costs less than a mispredicted early exit.
    sum_patch::<CHUNKS, false>(first, second, shape, u32::MAX, |sum, a, b| {
        _mm256_add_epi32(sum, _mm256_sad_epu8(a, b))
    })
}

#[target_feature(enable = "avx2")]
fn squared<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape, limit: u32) -> u32 {
    sum_patch::<CHUNKS, true>(first, second, shape, limit, |sum, a, b| {
        let difference = limited_difference(a, b);
        let pairs = _mm256_maddubs_epi16(difference, difference);
        _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
    })
}

#[target_feature(enable = "avx2,avx512vnni,avx512vl")]
fn squared_dot<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape, limit: u32) -> u32 {
    sum_patch::<CHUNKS, true>(first, second, shape, limit, |sum, a, b| {
        let difference = limited_difference(a, b);
        _mm256_dpbusd_epi32(sum, difference, difference)
    })
}

/// At most 127, so that it reads the same as a signed byte.
#[inline]
#[target_feature(enable = "avx2")]
fn limited_difference(a: __m256i, b: __m256i) -> __m256i {
    _mm256_min_epu8(_mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a)), _mm256_set1_epi8(127))
}

/// Folds the chunks of two patches with `add`. Only for callers that are compiled for AVX2.
#[inline(always)]
fn sum_patch<const CHUNKS: usize, const EARLY_EXIT: bool>(
    first: &[u8],
    second: &[u8],
    shape: &Shape,
    limit: u32,
    add: impl Fn(__m256i, __m256i, __m256i) -> __m256i,
) -> u32 {
    let chunks = if CHUNKS == ANY { shape.row_bytes.div_ceil(CHUNK) } else { CHUNKS };
    let last = (chunks - 1) * CHUNK;
    let span = (shape.rows - 1) * shape.stride + last + CHUNK;
    assert!(span <= first.len().min(second.len()));
    let keep = &KEEP[last + CHUNK - shape.row_bytes..][..CHUNK];
    // SAFETY: every caller has AVX2, and no load ends past `span` or past `keep`.
    unsafe {
        let load = |bytes: &[u8], at: usize| _mm256_loadu_si256(bytes.as_ptr().add(at).cast());
        let keep = load(keep, 0);
        let mut sum = _mm256_setzero_si256();
        for row in 0..shape.rows {
            let start = row * shape.stride;
            // A sum for each row keeps the slow multiply-adds off the loop's critical path.
            let tail = |bytes| _mm256_and_si256(load(bytes, start + last), keep);
            let mut part = add(_mm256_setzero_si256(), tail(first), tail(second));
            for chunk in 0..chunks - 1 {
                part = add(part, load(first, start + chunk * CHUNK), load(second, start + chunk * CHUNK));
            }
            sum = _mm256_add_epi32(sum, part);
            if EARLY_EXIT && (row + 1) % ROWS_PER_CHECK == 0 && total(sum) >= limit {
                break;
            }
        }
        total(sum)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn total(sum: __m256i) -> u32 {
    let sum = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
    let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b01_00_11_10>(sum));
    _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32::<0b10_11_00_01>(sum))) as u32
}
