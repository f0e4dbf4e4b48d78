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

/// Rows up to this long go two to a vector.
const HALF: usize = CHUNK / 2;

/// Defines a module of the kernels around one way to add the differences of a chunk, each at most its limit, to a sum.
macro_rules! kernel_set {
    ($name:ident, $features:literal, $limit:literal, $add:expr) => {
        mod $name {
            use super::*;

            #[target_feature(enable = $features)]
            fn whole<const CHUNKS: usize>(first: &[u8], second: &[u8], shape: &Shape) -> u32 {
                let rows = Rows::<CHUNKS, $limit>::new(first, second, shape, shape.rows, 0);
                let mut sum = _mm256_setzero_si256();
                for row in 0..shape.rows {
                    sum = _mm256_add_epi32(sum, rows.cost(row, 0, $add));
                }
                total(sum)
            }

            #[target_feature(enable = $features)]
            fn narrow_whole(first: &[u8], second: &[u8], shape: &Shape) -> u32 {
                let rows = Rows::<1, $limit>::new(first, second, shape, shape.rows, 0);
                let mut sum =
                    if shape.rows % 2 == 1 { rows.cost(0, 0, $add) } else { _mm256_setzero_si256() };
                for pair in 0..shape.rows / 2 {
                    let row = shape.rows % 2 + 2 * pair;
                    sum = _mm256_add_epi32(sum, rows.halves([row, row + 1], [0, 0], $add));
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
                let rows = Rows::<CHUNKS, $limit>::new(first, second, shape, covered.ilog2() as usize + 1, 0);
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
                let rows = Rows::<CHUNKS, $limit>::new(first, second, shape, shape.rows, 2 * shape.line);
                let mut sums = [_mm256_setzero_si256(); 4];
                for row in 0..shape.rows {
                    for (sum, start) in sums.iter_mut().zip(shape.cross()) {
                        *sum = _mm256_add_epi32(*sum, rows.cost(row, start, $add));
                    }
                }
                totals(sums)
            }

            #[target_feature(enable = $features)]
            fn narrow_cross(first: &[u8], second: &[u8], shape: &Shape) -> [u32; 4] {
                let rows = Rows::<1, $limit>::new(first, second, shape, shape.rows, 2 * shape.line);
                let ([left, right, up, down], mut sums) = (shape.cross(), [_mm256_setzero_si256(); 2]);
                for row in 0..shape.rows {
                    for (sum, starts) in sums.iter_mut().zip([[left, up], [right, down]]) {
                        *sum = _mm256_add_epi32(*sum, rows.halves([row; 2], starts, $add));
                    }
                }
                totals_of_halves(sums)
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
                    // SAFETY: the caller vouches for the features.
                    1 if shape.row_bytes <= HALF => unsafe {
                        Kernels {
                            whole: |first, second, shape| narrow_whole(first, second, shape),
                            cross: |first, second, shape| narrow_cross(first, second, shape),
                            ..unrolled::<1>()
                        }
                    },
                    1 => unrolled::<1>(),
                    2 => unrolled::<2>(),
                    3 => unrolled::<3>(),
                    _ => unrolled::<ANY>(),
                }
            }
        }
    };
}

kernel_set!(absolute, "avx2", -1, |sum, a, b, limits| {
    _mm256_add_epi32(sum, _mm256_sad_epu8(_mm256_and_si256(a, limits), _mm256_and_si256(b, limits)))
});

// A difference of at most 127 reads the same as a signed byte.
kernel_set!(squared, "avx2", 127, |sum, a, b, limits| {
    let difference = limited_difference(a, b, limits);
    _mm256_add_epi32(
        sum,
        _mm256_madd_epi16(_mm256_maddubs_epi16(difference, difference), _mm256_set1_epi16(1)),
    )
});

kernel_set!(squared_dot, "avx2,avx512vnni,avx512vl", 127, |sum, a, b, limits| {
    let difference = limited_difference(a, b, limits);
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

#[inline]
#[target_feature(enable = "avx2")]
fn limited_difference(a: __m256i, b: __m256i, limits: __m256i) -> __m256i {
    _mm256_min_epu8(_mm256_or_si256(_mm256_subs_epu8(a, b), _mm256_subs_epu8(b, a)), limits)
}

/// Takes a sum, a chunk of each patch and the limit of each difference.
trait Add: Fn(__m256i, __m256i, __m256i, __m256i) -> __m256i {}

impl<F: Fn(__m256i, __m256i, __m256i, __m256i) -> __m256i> Add for F {}

/// Rows of two patches whose bounds have been checked. Only for code that is compiled for AVX2.
struct Rows<'a, const CHUNKS: usize, const LIMIT: i8> {
    first: &'a [u8],
    second: &'a [u8],
    stride: usize,
    /// Where the last chunk of a row begins, and its limits: zero past the end of the row.
    last: usize,
    limits: __m256i,
    count: usize,
    max_shift: usize,
}

impl<'a, const CHUNKS: usize, const LIMIT: i8> Rows<'a, CHUNKS, LIMIT> {
    #[inline(always)]
    fn new(first: &'a [u8], second: &'a [u8], shape: &Shape, count: usize, max_shift: usize) -> Self {
        let last = (if CHUNKS == ANY { shape.row_bytes.div_ceil(CHUNK) } else { CHUNKS } - 1) * CHUNK;
        let span = (count - 1) * shape.stride + last + CHUNK;
        assert!(span <= first.len() && max_shift + span <= second.len());
        let keep = &KEEP[(last + CHUNK - shape.row_bytes) % CHUNK..][..CHUNK];
        // SAFETY: the caller has AVX2, and `keep` is one chunk long.
        let limits =
            unsafe { _mm256_and_si256(_mm256_loadu_si256(keep.as_ptr().cast()), _mm256_set1_epi8(LIMIT)) };
        Self { first, second, stride: shape.stride, last, limits, count, max_shift }
    }

    /// Folds one of the `count` rows with `add`, the second patch moved on by at most `max_shift` bytes.
    #[inline(always)]
    fn cost(&self, row: usize, shift: usize, add: impl Add) -> __m256i {
        debug_assert!(row < self.count && shift <= self.max_shift);
        // SAFETY: the caller has AVX2, and `new` has checked the end of the last row at the largest shift.
        unsafe {
            let (a, b) = (
                self.first.as_ptr().add(row * self.stride),
                self.second.as_ptr().add(row * self.stride + shift),
            );
            let load = |row: *const u8, at: usize| _mm256_loadu_si256(row.add(at).cast());
            let mut sum = add(_mm256_setzero_si256(), load(a, self.last), load(b, self.last), self.limits);
            for chunk in 0..self.last / CHUNK {
                sum = add(sum, load(a, chunk * CHUNK), load(b, chunk * CHUNK), _mm256_set1_epi8(LIMIT));
            }
            sum
        }
    }

    /// [`cost`](Self::cost) of two rows of at most [`HALF`] bytes, one in each half of the vector.
    #[inline(always)]
    fn halves(&self, rows: [usize; 2], shifts: [usize; 2], add: impl Add) -> __m256i {
        debug_assert!(rows[0].max(rows[1]) < self.count && shifts[0].max(shifts[1]) <= self.max_shift);
        // SAFETY: as in `cost`.
        unsafe {
            let load = |bytes: &[u8], shifts: [usize; 2]| {
                let at = |half: usize| bytes.as_ptr().add(rows[half] * self.stride + shifts[half]).cast();
                _mm256_loadu2_m128i(at(1), at(0))
            };
            let limits = _mm256_broadcastsi128_si256(_mm256_castsi256_si128(self.limits));
            add(_mm256_setzero_si256(), load(self.first, [0, 0]), load(self.second, shifts), limits)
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
    let (low, high) = (pairs(a, b), pairs(c, d));
    let sums = _mm256_add_epi32(_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high));
    lanes(_mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums)))
}

/// The sums of the lower half of each vector, then those of the upper half.
#[inline]
#[target_feature(enable = "avx2")]
fn totals_of_halves([a, b]: [__m256i; 2]) -> [u32; 4] {
    let sums = _mm256_permute4x64_epi64::<0b11_01_10_00>(pairs(a, b));
    lanes(_mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums)))
}

/// In each half: two partial sums of `a` and of `b`, in turn.
#[inline]
#[target_feature(enable = "avx2")]
fn pairs(a: __m256i, b: __m256i) -> __m256i {
    _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn lanes(sums: __m128i) -> [u32; 4] {
    [
        _mm_cvtsi128_si32(sums),
        _mm_extract_epi32::<1>(sums),
        _mm_extract_epi32::<2>(sums),
        _mm_extract_epi32::<3>(sums),
    ]
    .map(i32::cast_unsigned)
}
