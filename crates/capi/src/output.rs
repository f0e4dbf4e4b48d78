//! The caller's buffers for results.

use std::ffi::c_void;

use crate::pointers::{self, Rows};
use crate::status::{Failure, Result};

/// The caller's memory for a result of the frames' width and height.
/// A call that fails writes nothing, and none writes between the rows.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PgmflowBuffer {
    /// The first value of the top row.
    pub data: *mut c_void,
    /// Bytes that may be written from `data` on.
    pub size: usize,
    /// Bytes from the start of one row to the start of the next; 0 for packed rows.
    pub stride: usize,
}

/// A buffer that is known to have room for `height` rows of `length` values.
pub(crate) struct Output<T> {
    start: *mut T,
    stride: usize,
    length: usize,
    height: usize,
}

impl<T: Copy> Output<T> {
    /// # Safety
    /// `buffer` is null, or describes memory that can be written for as long as the result lives.
    pub(crate) unsafe fn new(
        buffer: *const PgmflowBuffer,
        (width, height): (usize, usize),
        channels: usize,
        name: &str,
    ) -> Result<Self> {
        // SAFETY: the caller's word.
        let PgmflowBuffer { data, size, stride } = *unsafe { pointers::borrow(buffer, name) }?;
        let (start, length) = (data.cast::<T>(), width * channels);
        let rows = Rows::at(start, length, height, stride, name)?;
        let needed = rows.span * size_of::<T>();
        if size < needed {
            let cause = format!("the buffer holds {size} bytes, but {width} x {height} pixels need {needed}");
            return Err(Failure::argument(name, cause));
        }
        Ok(Self { start, stride: rows.stride, length, height })
    }

    /// Like [`new`](Self::new), for a result that a null pointer declines.
    ///
    /// # Safety
    /// As for `new`.
    pub(crate) unsafe fn optional(
        buffer: *const PgmflowBuffer,
        size: (usize, usize),
        channels: usize,
        name: &str,
    ) -> Result<Option<Self>> {
        // SAFETY: the caller's word.
        (!buffer.is_null()).then(|| unsafe { Self::new(buffer, size, channels, name) }).transpose()
    }

    pub(crate) fn write<'a>(&self, row: impl Fn(usize) -> &'a [T])
    where
        T: 'a,
    {
        for y in 0..self.height {
            let values = &row(y)[..self.length];
            // SAFETY: `new` has checked that the row lies in the buffer, which the values are no part of.
            unsafe { self.start.add(y * self.stride).copy_from_nonoverlapping(values.as_ptr(), self.length) };
        }
    }
}
