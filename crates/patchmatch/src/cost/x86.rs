//! Patch costs on AVX2, and on AVX-512's byte dot product.

// A patch costs a dozen cycles, so one bounds check a patch has to stand in for one a load.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use pgmflow_core::{Simd, support::level};

use super::kernel::{KEEP, Kernels, Shape};
use crate::Metric;
use crate::features::CHUNK;
use crate::row_set::rows_in;

/// The chunk count that stands for "read it from the shape".
const ANY: usize = 0;

/// Defines a module of the three kernels around one way to add the differences of a chunk to a sum.
macro_rules! kernel_set {
    ($name:ident, $features:literal, $add:expr) => {
        mod $name {
            use super::*;

            #[target_feature(enable = $features)]
            fn whole<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape) -> u32 {
                let rows = Rows::<CHUNKS>::new(first, second, shape, shape.rows, 0);
                let mut sum = _mm256_setzero_si256();
                for row in 0..shape.rows {
                    sum = _mm256_add_epi32(sum, rows.cost(row, 0, $add));
                }
                total(sum)
            }

            #[target_feature(enable = $features)]
            fn below<const CHUNKS: usize>(
                first: &[u8],
                second: &[u8],
                shape: &Shape,
                wanted: u32,
                costs: &mut [u32],
            ) {
                let mut covered = shape.covered(wanted);
                let rows = Rows::<CHUNKS>::new(first, second, shape, covered.ilog2() as usize + 1, 0);
                // The running sum before and after each covered row.
                let (mut sums, mut sum) = ([MaybeUninit::uninit(); 65], _mm256_setzero_si256());
                while covered != 0 {
                    let row = covered.trailing_zeros() as usize;
                    covered &= covered - 1;
                    sums[row].write(sum);
                    sum = _mm256_add_epi32(sum, rows.cost(row, 0, $add));
                    sums[row + 1].write(sum);
                }
                for row in rows_in(wanted) {
                    // SAFETY: the first and the last row of a wanted patch are covered, so both sums were
                    // written. Clearing the array would take as long as a small patch.
                    costs[row] = total(unsafe {
                        _mm256_sub_epi32(sums[row + shape.rows].assume_init(), sums[row].assume_init())
                    });
                }
            }

            #[target_feature(enable = $features)]
            fn cross<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape) -> [u32; 4] {
                let (rows, starts) =
                    (Rows::<CHUNKS>::new(first, second, shape, shape.rows, 2 * shape.line), shape.cross());
                let mut sums = [_mm256_setzero_si256(); 4];
                for row in 0..shape.rows {
                    for (sum, start) in sums.iter_mut().zip(starts) {
                        *sum = _mm256_add_epi32(*sum, rows.cost(row, start, $add));
                    }
                }
                totals(sums)
            }

            /// # Safety
            /// The CPU must have this module's features.
            pub(super) unsafe fn kernels(shape: &Shape) -> Kernels {
                fn unrolled<const CHUNKS: usize>() -> Kernels {
                    // SAFETY: only `kernels` can reach this, and its caller vouches for the features.
                    unsafe {
                        Kernels {
                            whole: |first, second, shape| whole::<CHUNKS>(first, second, shape),
                            below: |first, second, shape, wanted, costs| {
                                below::<CHUNKS>(first, second, shape, wanted, costs)
                            },
                            cross: |first, second, shape| cross::<CHUNKS>(first, second, shape),
                        }
                    }
                }
                match shape.row_bytes.div_ceil(CHUNK) {
                    1 => unrolled::<1>(),
                    2 => unrolled::<2>(),
                    3 => unrolled::<3>(),
                    _ => unrolled::<ANY>(),
                }
            }
        }
    };
}

kernel_set!(absolute, "avx2", |sum, a, b| _mm256_add_epi32(sum, _mm256_sad_epu8(a, b)));

kernel_set!(squared, "avx2", |sum, a, b| {
    let difference = limited_difference(a, b);
    _mm256_add_epi32(
        sum,
        _mm256_madd_epi16(_mm256_maddubs_epi16(difference, difference), _mm256_set1_epi16(1)),
    )
});

kernel_set!(squared_dot, "avx2,avx512vnni,avx512vl", |sum, a, b| {
    let difference = limited_difference(a, b);
    _mm256_dpbusd_epi32(sum, difference, difference)
});

pub(super) fn kernels(metric: Metric, shape: &Shape, simd: Simd) -> Option<Kernels> {
    level(simd).as_avx2()?;
    // SAFETY: the tokens prove that the CPU has AVX2, and VNNI and VL where they are used.
    Some(unsafe {
        match metric {
            Metric::Absolute => absolute::kernels(shape),
            Metric::Squared if level(simd).as_avx512().is_some() => squared_dot::kernels(shape),
            Metric::Squared => squared::kernels(shape),
        }
    })
}

/// At most 127, so that it reads the same as a signed byte.
#[inline]
#[target_feature(enable = "avx2")]
fn limited_difference(a: __m256i, b: __m256i) -> __m256i {
    _mm256_min_epu8(_mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a)), _mm256_set1_epi8(127))
}

/// Rows of two patches whose bounds have been checked. Only for code that is compiled for AVX2.
struct Rows<'a, const CHUNKS: usize> {
    first: &'a [u8],
    second: &'a [u8],
    stride: usize,
    /// Where the last chunk of a row begins, and the mask of its bytes that count.
    last: usize,
    keep: __m256i,
    count: usize,
    max_shift: usize,
}

impl<'a, const CHUNKS: usize> Rows<'a, CHUNKS> {
    #[inline(always)]
    fn new(first: &'a [u8], second: &'a [u8], shape: &Shape, count: usize, max_shift: usize) -> Self {
        let last = (if CHUNKS == ANY { shape.row_bytes.div_ceil(CHUNK) } else { CHUNKS } - 1) * CHUNK;
        let span = (count - 1) * shape.stride + last + CHUNK;
        assert!(span <= first.len() && max_shift + span <= second.len());
        let keep = &KEEP[(last + CHUNK - shape.row_bytes) % CHUNK..][..CHUNK];
        // SAFETY: the caller has AVX2, and `keep` is one chunk long.
        let keep = unsafe { _mm256_loadu_si256(keep.as_ptr().cast()) };
        Self { first, second, stride: shape.stride, last, keep, count, max_shift }
    }

    /// Folds one of the `count` rows with `add`, the second patch moved on by at most `max_shift` bytes.
    #[inline(always)]
    fn cost(&self, row: usize, shift: usize, add: impl Fn(__m256i, __m256i, __m256i) -> __m256i) -> __m256i {
        debug_assert!(row < self.count && shift <= self.max_shift);
        // SAFETY: the caller has AVX2, and `new` has checked the end of the last row at the largest shift.
        unsafe {
            let (a, b) = (
                self.first.as_ptr().add(row * self.stride),
                self.second.as_ptr().add(row * self.stride + shift),
            );
            let load = |row: *const u8, at: usize| _mm256_loadu_si256(row.add(at).cast());
            let tails = (
                _mm256_and_si256(load(a, self.last), self.keep),
                _mm256_and_si256(load(b, self.last), self.keep),
            );
            let mut sum = add(_mm256_setzero_si256(), tails.0, tails.1);
            for chunk in 0..self.last / CHUNK {
                sum = add(sum, load(a, chunk * CHUNK), load(b, chunk * CHUNK));
            }
            sum
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn total(sum: __m256i) -> u32 {
    let sum = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
    let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b01_00_11_10>(sum));
    _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32::<0b10_11_00_01>(sum))).cast_unsigned()
}

/// The sum of the lanes of each vector.
#[inline]
#[target_feature(enable = "avx2")]
fn totals([a, b, c, d]: [__m256i; 4]) -> [u32; 4] {
    let pairs = |a, b| _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let (low, high) = (pairs(a, b), pairs(c, d));
    let sums = _mm256_add_epi32(_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high));
    let sums = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
    [
        _mm_cvtsi128_si32(sums),
        _mm_extract_epi32::<1>(sums),
        _mm_extract_epi32::<2>(sums),
        _mm_extract_epi32::<3>(sums),
    ]
    .map(i32::cast_unsigned)
}
