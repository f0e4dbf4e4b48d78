//! Patch costs on AVX2, and on AVX-512's byte dot product.

// A patch costs a dozen cycles, so one bounds check a patch has to stand in for one a load.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use pgmflow_core::{Simd, support::level};

use super::kernel::{Batch, KEEP, Kernels, Shape};
use crate::Metric;
use crate::features::CHUNK;
use crate::row_set::{BAND, rows_in};

/// The count of chunks or rows that stands for "read it from the shape".
const ANY: usize = 0;

/// The count of chunks for rows of at most [`HALF`] bytes, which go two to a vector.
const NARROW: usize = usize::MAX;
const HALF: usize = CHUNK / 2;

/// Defines a module of the kernels around one way to add the differences of a chunk, each at most its limit, to a sum.
macro_rules! kernel_set {
    ($name:ident, $features:literal, $limit:expr, $add:expr) => {
        mod $name {
            use super::*;

            #[target_feature(enable = $features)]
            fn whole<const CHUNKS: usize, const ROWS: usize>(batch: &Batch<'_>, costs: &mut [u32; BAND]) {
                let reach = Reach::<CHUNKS>::new(&batch.shape, ROWS, 0, $limit);
                batch.each(
                    costs,
                    #[inline(always)]
                    |first, second| total(reach.of(first, second).add(_mm256_setzero_si256(), 0, $add)),
                );
            }

            #[target_feature(enable = $features)]
            fn shifted<const CHUNKS: usize, const ROWS: usize>(
                batch: &Batch<'_>,
                shifts: [usize; 4],
                costs: &mut [[u32; 4]; BAND],
            ) {
                let reach = Reach::<CHUNKS>::new(&batch.shape, ROWS, shifts[3], $limit);
                batch.each(
                    costs,
                    #[inline(always)]
                    |first, second| {
                        let (rows, mut sums) = (reach.of(first, second), [_mm256_setzero_si256(); 4]);
                        for (sum, shift) in sums.iter_mut().zip(shifts) {
                            *sum = rows.add(*sum, shift, $add);
                        }
                        totals(sums)
                    },
                );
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
                let reach = Reach::<CHUNKS>::new(shape, covered.ilog2() as usize + 1, 0, $limit);
                let rows = reach.of(first, second);
                // The running sum before and after each covered row.
                let (mut sums, mut sum) = ([MaybeUninit::uninit(); 65], _mm256_setzero_si256());
                while covered != 0 {
                    let row = covered.trailing_zeros() as usize;
                    covered &= covered - 1;
                    sums[row].write(sum);
                    sum = _mm256_add_epi32(sum, rows.add_row(_mm256_setzero_si256(), row, 0, $add));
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

            /// # Safety
            /// The CPU must have this module's features.
            pub(super) unsafe fn kernels(shape: &Shape) -> Kernels {
                fn unrolled<const CHUNKS: usize, const ROWS: usize>() -> Kernels {
                    // SAFETY: only `kernels` can reach this, and its caller vouches for the features.
                    unsafe {
                        Kernels {
                            whole: |batch, costs| whole::<CHUNKS, ROWS>(batch, costs),
                            shifted: |batch, shifts, costs| shifted::<CHUNKS, ROWS>(batch, shifts, costs),
                            below: |first, second, shape, wanted, costs| {
                                below::<CHUNKS>(first, second, shape, wanted, costs)
                            },
                        }
                    }
                }
                // The numbers of rows are those of the presets.
                match (shape.row_bytes.div_ceil(HALF), shape.rows) {
                    (1, 3) => unrolled::<NARROW, 3>(),
                    (1, 4) => unrolled::<NARROW, 4>(),
                    (1, 7) => unrolled::<NARROW, 7>(),
                    (1, _) => unrolled::<NARROW, ANY>(),
                    (2, 6) => unrolled::<1, 6>(),
                    (2, 11) => unrolled::<1, 11>(),
                    (2, _) => unrolled::<1, ANY>(),
                    (3 | 4, _) => unrolled::<2, ANY>(),
                    (5 | 6, _) => unrolled::<3, ANY>(),
                    _ => unrolled::<ANY, ANY>(),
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

/// The bytes that a kernel reads of two patches. Only for code that is compiled for AVX2.
#[derive(Clone, Copy)]
struct Reach<const CHUNKS: usize> {
    stride: usize,
    count: usize,
    max_shift: usize,
    /// Where the last chunk of a row begins.
    last: usize,
    /// The most that a difference may be, and the same for the last chunk: zero past the end of the row.
    limits: [__m256i; 2],
}

impl<const CHUNKS: usize> Reach<CHUNKS> {
    /// For `count` rows, the second patch moved on by at most `max_shift` bytes.
    #[inline(always)]
    fn new(shape: &Shape, count: usize, max_shift: usize, limit: i8) -> Self {
        let last = match CHUNKS {
            NARROW => 0,
            ANY => (shape.row_bytes - 1) / CHUNK * CHUNK,
            _ => (CHUNKS - 1) * CHUNK,
        };
        let keep = &KEEP[(last + CHUNK - shape.row_bytes) % CHUNK..][..CHUNK];
        // SAFETY: the caller has AVX2, and `keep` is one chunk long.
        let limits = unsafe {
            let limit = _mm256_set1_epi8(limit);
            [limit, _mm256_and_si256(_mm256_loadu_si256(keep.as_ptr().cast()), limit)]
        };
        Self {
            stride: shape.stride,
            count: if count == ANY { shape.rows } else { count },
            max_shift,
            last,
            limits,
        }
    }

    #[inline(always)]
    fn of<'a>(self, first: &'a [u8], second: &'a [u8]) -> Rows<'a, CHUNKS> {
        let span = (self.count - 1) * self.stride + self.last + CHUNK;
        assert!(span <= first.len() && self.max_shift + span <= second.len());
        Rows { first, second, reach: self }
    }
}

/// Rows of two patches whose bounds have been checked.
struct Rows<'a, const CHUNKS: usize> {
    first: &'a [u8],
    second: &'a [u8],
    reach: Reach<CHUNKS>,
}

impl<const CHUNKS: usize> Rows<'_, CHUNKS> {
    /// Folds all rows into `sum`, the second patch moved on by `shift` bytes.
    #[inline(always)]
    fn add(&self, mut sum: __m256i, shift: usize, add: impl Add + Copy) -> __m256i {
        let pairs = if CHUNKS == NARROW { self.reach.count / 2 } else { 0 };
        for pair in 0..pairs {
            sum = self.add_pair(sum, 2 * pair, shift, add);
        }
        for row in 2 * pairs..self.reach.count {
            sum = self.add_row(sum, row, shift, add);
        }
        sum
    }

    #[inline(always)]
    fn add_row(&self, mut sum: __m256i, row: usize, shift: usize, add: impl Add) -> __m256i {
        let Reach { stride, count, max_shift, last, limits } = self.reach;
        debug_assert!(row < count && shift <= max_shift);
        // SAFETY: the caller has AVX2, and the end of the last row was checked at the largest shift.
        unsafe {
            let (a, b) =
                (self.first.as_ptr().add(row * stride), self.second.as_ptr().add(row * stride + shift));
            let load = |row: *const u8, at: usize| _mm256_loadu_si256(row.add(at).cast());
            for chunk in 0..last / CHUNK {
                sum = add(sum, load(a, chunk * CHUNK), load(b, chunk * CHUNK), limits[0]);
            }
            add(sum, load(a, last), load(b, last), limits[1])
        }
    }

    /// A narrow row and the next, one in each half of the vector.
    #[inline(always)]
    fn add_pair(&self, sum: __m256i, row: usize, shift: usize, add: impl Add) -> __m256i {
        let Reach { stride, count, max_shift, limits, .. } = self.reach;
        debug_assert!(row + 1 < count && shift <= max_shift);
        // SAFETY: as in `add_row`.
        unsafe {
            let load = |bytes: &[u8], shift: usize| {
                let upper = bytes.as_ptr().add(row * stride + shift);
                _mm256_loadu2_m128i(upper.add(stride).cast(), upper.cast())
            };
            let limits = _mm256_broadcastsi128_si256(_mm256_castsi256_si128(limits[1]));
            add(sum, load(self.first, 0), load(self.second, shift), limits)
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
