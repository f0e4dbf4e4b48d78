/// Asks for values that will soon be read or written. The processor does that by itself along a row of a frame, but not
/// down a column or from one row of a tile to the next. It does nothing where stable Rust has no such instruction.
#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(values)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        #[allow(unsafe_code, reason = "the standard library has no safe prefetch")]
        // SAFETY: every x86-64 has SSE, and the instruction neither reads nor faults.
        unsafe {
            _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().cast::<i8>().wrapping_add(offset));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}
