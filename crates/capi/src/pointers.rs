//! What can be checked about the caller's pointers. `name` is the parameter's, for the message.

use std::ffi::{CStr, c_char};

use crate::status::{Failure, Result};

pub(crate) fn check<T>(pointer: *const T, name: &str) -> Result<()> {
    if pointer.is_null() {
        Err(Failure::argument(name, "the pointer is null"))
    } else if !pointer.is_aligned() {
        Err(Failure::argument(name, format_args!("the pointer is not aligned to {} bytes", align_of::<T>())))
    } else {
        Ok(())
    }
}

/// # Safety
/// The pointer is null, or points to a `T` that nothing changes during `'a`.
pub(crate) unsafe fn borrow<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    check(pointer, name)?;
    // SAFETY: not null, aligned, and valid by the caller's word.
    Ok(unsafe { &*pointer })
}

/// # Safety
/// The pointer is null, or points to a `T` that nothing else uses during `'a`.
pub(crate) unsafe fn borrow_mut<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut T> {
    check(pointer, name)?;
    // SAFETY: not null, aligned, and valid by the caller's word.
    Ok(unsafe { &mut *pointer })
}

/// # Safety
/// The pointer is null, or points to a string that ends in a zero.
pub(crate) unsafe fn optional_text<'a>(pointer: *const c_char, name: &str) -> Result<Option<&'a str>> {
    // SAFETY: not null, and terminated by the caller's word.
    let text = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) });
    text.map(CStr::to_str).transpose().map_err(|_| Failure::argument(name, "the text is not UTF-8"))
}

/// Where the rows of a buffer lie, counted in values.
pub(crate) struct Rows {
    pub(crate) stride: usize,
    /// From the start of the first row to the end of the last.
    pub(crate) span: usize,
}

impl Rows {
    /// At least one row of `length` values, `stride` bytes apart; a stride of 0 means packed.
    pub(crate) fn at<T>(
        start: *const T,
        length: usize,
        count: usize,
        stride: usize,
        name: &str,
    ) -> Result<Self> {
        check(start, &format!("{name}->data"))?;
        let (unit, row) = (size_of::<T>(), length * size_of::<T>());
        let stride = if stride == 0 { row } else { stride };
        let refuse = |cause: String| Err(Failure::argument(name, cause));
        if isize::try_from(stride).is_err() {
            return refuse(format!("the stride is {}, but rows must run forwards", stride.cast_signed()));
        }
        if stride < row {
            return refuse(format!("a stride of {stride} bytes is shorter than a row of {row}"));
        }
        if !stride.is_multiple_of(unit) {
            return refuse(format!("a stride of {stride} bytes is no multiple of a value's {unit}"));
        }
        let span = stride.saturating_mul(count - 1).saturating_add(row);
        if isize::try_from(span).is_err() || start.addr().checked_add(span).is_none() {
            return refuse(format!("{count} rows with a stride of {stride} bytes fit in no memory"));
        }
        Ok(Self { stride: stride / unit, span: span / unit })
    }
}
