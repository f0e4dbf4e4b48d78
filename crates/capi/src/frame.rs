//! The caller's frames.

use std::ffi::c_void;

use pgmflow::{ChannelOrder, FrameView, Sample, View, limits};

use crate::pointers::{self, Rows};
use crate::status::{Failure, Result};

/// Samples are `uint8_t`.
pub const PGMFLOW_U8: u32 = 0;
/// Samples are `uint16_t`, with any number of bits in use.
pub const PGMFLOW_U16: u32 = 1;
/// Samples are `float`, on any scale.
pub const PGMFLOW_F32: u32 = 2;

/// Red comes first.
pub const PGMFLOW_RGB: u32 = 0;
/// Blue comes first, as in OpenCV.
pub const PGMFLOW_BGR: u32 = 1;

/// A frame in the caller's memory. It is read in place, and only during a call.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PgmflowFrame {
    /// The first sample of the top row.
    pub data: *const c_void,
    /// Pixels in a row.
    pub width: usize,
    /// Number of rows.
    pub height: usize,
    /// Interleaved: 1 grey, 2 grey and alpha, 3 colour, 4 colour and alpha. Alpha is ignored.
    pub channels: usize,
    /// Bytes from the start of one row to the start of the next; 0 for packed rows.
    pub stride: usize,
    /// `PGMFLOW_U8`, `PGMFLOW_U16` or `PGMFLOW_F32`.
    pub sample: u32,
    /// `PGMFLOW_RGB` or `PGMFLOW_BGR`.
    pub order: u32,
}

/// # Safety
/// `frame` is null, or describes memory that nothing changes during `'a`.
pub(crate) unsafe fn view<'a>(frame: *const PgmflowFrame, name: &str) -> Result<FrameView<'a>> {
    // SAFETY: the caller's word.
    let frame = unsafe { pointers::borrow(frame, name) }?;
    let unknown =
        |field, value, valid| Failure::argument(name, format_args!("`{field}` is {value}, not {valid}"));
    let order = match frame.order {
        PGMFLOW_RGB => ChannelOrder::Rgb,
        PGMFLOW_BGR => ChannelOrder::Bgr,
        other => return Err(unknown("order", other, "PGMFLOW_RGB or PGMFLOW_BGR")),
    };
    let view_as = match frame.sample {
        PGMFLOW_U8 => view_of::<u8>,
        PGMFLOW_U16 => view_of::<u16>,
        PGMFLOW_F32 => view_of::<f32>,
        other => return Err(unknown("sample", other, "PGMFLOW_U8, PGMFLOW_U16 or PGMFLOW_F32")),
    };
    // SAFETY: the caller's word.
    Ok(unsafe { view_as(frame, name) }?.with_order(order))
}

/// # Safety
/// As for [`view`], and the samples are `T`s.
unsafe fn view_of<'a, T: Sample + 'a>(frame: &PgmflowFrame, name: &str) -> Result<FrameView<'a>> {
    let PgmflowFrame { data, width, height, channels, stride, .. } = *frame;
    let refuse = |cause| Failure::argument(name, cause);
    // Before the slice is made, so that no wild size ever describes one.
    limits::check_size(width, height).map_err(refuse)?;
    if !(1..=4).contains(&channels) {
        return Err(Failure::argument(name, format_args!("`channels` is {channels}, not 1 to 4")));
    }
    let rows = Rows::at(data.cast::<T>(), width * channels, height, stride, name)?;
    // SAFETY: `Rows` has checked the pointer and the span, and the caller vouches for the memory.
    let samples = unsafe { std::slice::from_raw_parts(data.cast::<T>(), rows.span) };
    View::with_stride(samples, width, height, channels, rows.stride)
        .and_then(FrameView::from_view)
        .map_err(refuse)
}
