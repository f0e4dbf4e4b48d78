//! KITTI's 16-bit PNG: red and green hold `u` and `v` in fixed point, and blue says whether they are known.

use std::{io::Write, num::NonZeroU16};

use pgmflow_core::{FlowField, FrameView, Samples};

use super::written::Written;
use crate::{
    error::{Error, Result},
    frame,
    input::Input,
};

pub const STEPS_A_PIXEL: NonZeroU16 = NonZeroU16::new(64).unwrap();
const ZERO: f32 = 32768.0;

pub fn read(input: &mut Input, steps: NonZeroU16) -> Result<FlowField> {
    let picture = frame::decode(input)?;
    let Samples::U16(view) = picture.view().samples() else {
        return Err(Error::invalid("is an 8-bit PNG: a picture, not flow (KITTI flow has 16 bits)"));
    };
    if view.channels() < 3 {
        return Err(Error::invalid("is a grey PNG, like a disparity map; KITTI flow has three channels"));
    }
    // Writers mark known pixels with 1, 255 or 65535, but each with one of them.
    let mut marks =
        view.rows().flat_map(|row| row[2..].iter().step_by(view.channels())).filter(|&&mark| mark != 0);
    if marks.next().is_some_and(|first| marks.any(|mark| mark != first)) {
        return Err(Error::invalid(
            "is a picture, not flow: KITTI's blue channel only says known or unknown",
        ));
    }
    Ok(FlowField::from_fn(view.width(), view.height(), |x, y| match *view.pixel(x, y) {
        [u, v, 1..=u16::MAX, ..] => [u, v].map(|value| (f32::from(value) - ZERO) / f32::from(steps.get())),
        _ => FlowField::UNKNOWN,
    }))
}

pub fn write(out: &mut dyn Write, flow: &FlowField, steps: NonZeroU16) -> Result<Written> {
    let mut clamped = 0;
    let pixels = flow.as_slice().iter().map(|&vector| {
        if !FlowField::is_known(super::rows::or_unknown(vector, FlowField::UNKNOWN)) {
            return [0; 3];
        }
        // In f64 the sum is exact, so the cast, which saturates, rounds to the nearest step.
        let [u, v] = vector.map(|value| f64::from(value * f32::from(steps.get())) + f64::from(ZERO + 0.5));
        clamped += usize::from(u.min(v) < 0.0 || u.max(v) >= 65536.0);
        [u as u16, v as u16, 1]
    });
    let pixels: Vec<[u16; 3]> = pixels.collect();
    let view = FrameView::new(pixels.as_flattened(), flow.width(), flow.height(), 3)?;
    out.write_all(&frame::encode(view, image::ImageFormat::Png)?)?;
    Ok(Written { clamped })
}
