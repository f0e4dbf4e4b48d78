//! A frame's samples, in the forms that readers and writers need.

use pgmflow_core::{Frame, FrameView, Plane, Sample, Samples, View};

use crate::error::Result;

pub fn frame_of<T: Sample>(samples: Vec<T>, [width, height, channels]: [usize; 3]) -> Result<Frame> {
    Ok(Frame::new(Plane::from_vec(samples, width, height, channels)?)?)
}

/// The channels of a pixel that are not alpha.
pub fn color_channels(channels: usize) -> usize {
    if channels < 3 { 1 } else { 3 }
}

/// Calls `value` on every sample, and packs the results.
pub fn map_samples<T: Copy + Default>(frame: FrameView, value: impl Fn(f32) -> T) -> Plane<T> {
    fn map<S: Copy + Into<f32>, T: Copy + Default>(view: View<S>, value: impl Fn(f32) -> T) -> Plane<T> {
        let mut plane = Plane::new(view.width(), view.height(), view.channels());
        let samples = view.rows().flatten();
        plane.as_mut_slice().iter_mut().zip(samples).for_each(|(out, &sample)| *out = value(sample.into()));
        plane
    }
    match frame.samples() {
        Samples::U8(view) => map(view, value),
        Samples::U16(view) => map(view, value),
        Samples::F32(view) => map(view, value),
        _ => unreachable!("this crate is released together with the core"),
    }
}

/// The sample that stands for white. Floats are taken as 0 to 1, bright highlights allowed, or as 0 to 255.
pub fn white(frame: FrameView) -> f32 {
    match frame.samples() {
        Samples::U16(_) => 65535.0,
        Samples::F32(view) => match view.rows().flatten().fold(0.0_f32, |most, &sample| most.max(sample)) {
            ..=16.0 => 1.0,
            most => most.max(255.0),
        },
        _ => 255.0,
    }
}

/// The frame with 8 bits a sample.
pub fn to_bytes(frame: FrameView) -> Plane<u8> {
    if let Samples::U8(view) = frame.samples() {
        return view.to_plane();
    }
    let gain = 255.0 / white(frame);
    map_samples(frame, |sample| (sample * gain + 0.5) as u8)
}

/// Like [`to_bytes`], but so bright that 10 or 12 bits in 16 can be seen.
pub fn to_visible_bytes(frame: FrameView) -> Plane<u8> {
    let Samples::U16(view) = frame.samples() else { return to_bytes(frame) };
    let pixels = view.rows().flat_map(|row| row.chunks_exact(view.channels()));
    let most = pixels
        .flat_map(|pixel| &pixel[..color_channels(view.channels())])
        .fold(255, |most, &sample| sample.max(most));
    map_samples(frame, |sample| (sample * 255.0 / f32::from(most) + 0.5) as u8)
}

/// The largest colour channel of each pixel, from 0 for black to 1 for white.
pub fn brightness(frame: FrameView) -> Plane<f32> {
    let white = white(frame);
    let samples = map_samples(frame, |sample| sample / white);
    let colors = color_channels(frame.channels());
    Plane::from_fn(samples.width(), samples.height(), |x, y| {
        samples.view().pixel(x, y)[..colors].iter().fold(0.0, |most: f32, &sample| most.max(sample))
    })
}
