//! Frames of any type as planes of floats, and back.

use pgmflow_core::support::for_each_row;
use pgmflow_core::{ChannelOrder, Frame, FrameView, LayoutError, Plane, Sample, Samples, Simd, View};

use crate::padded::Padded;

/// A frame with the channels and the units of the frame that results take their type from.
#[derive(Debug)]
pub struct Picture {
    pub channels: Vec<Padded<f32>>,
}

impl Picture {
    pub fn new(frame: FrameView<'_>, like: FrameView<'_>) -> Self {
        let gain = white(like) / white(frame);
        let channel = |index: usize| match (source(index, like, frame), frame.samples()) {
            (None, _) => Padded::new(frame.size(), |_, row| row.fill(white(like))),
            (Some(source), Samples::U8(view)) => split(view, source, gain),
            (Some(source), Samples::U16(view)) => split(view, source, gain),
            (Some(source), Samples::F32(view)) => split(view, source, gain),
            _ => unreachable!("the workspace's crates are released together"),
        };
        Self { channels: (0..like.channels()).map(channel).collect() }
    }

    /// Without alpha.
    #[inline(always)]
    pub fn colors(&self) -> &[Padded<f32>] {
        &self.channels[..if self.channels.len() < 3 { 1 } else { 3 }]
    }

    /// Green, or grey.
    pub fn brightness(&self) -> &Padded<f32> {
        &self.channels[self.colors().len() / 2]
    }
}

/// What brings the samples of a picture to the range of 8 bits, in which costs are counted.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    pub black: f32,
    pub gain: f32,
}

impl Levels {
    pub fn of(frame: FrameView<'_>, picture: &Picture) -> Self {
        let usual = Self { black: 0.0, gain: 255.0 / white(frame) };
        if matches!(frame.samples(), Samples::U8(_)) {
            return usual;
        }
        let (width, height) = frame.size();
        let step = (width * height / 4096).isqrt() + 1;
        let rows = (0..height).step_by(step).map(|y| picture.brightness().row(y));
        let mut samples: Vec<f32> = rows.flat_map(|row| row.iter().copied().step_by(step)).collect();
        samples.retain(|sample| sample.is_finite());
        samples.sort_unstable_by(f32::total_cmp);
        // Fill values and hot pixels are rare or all alike, so each level counts once.
        samples.dedup();
        let skipped = samples.len() / 50;
        match samples.get(skipped).zip(samples.iter().nth_back(skipped)) {
            Some((&black, &white)) if (white - black).is_normal() => {
                Self { black, gain: 240.0 / (white - black) }
            }
            _ => usual,
        }
    }
}

fn white(frame: FrameView<'_>) -> f32 {
    match frame.samples() {
        Samples::U8(_) => 255.0,
        Samples::U16(_) => 65535.0,
        _ => 1.0,
    }
}

/// The channel of `frame` that stands for channel `index` of `like`. `None` is an alpha that it lacks.
fn source(index: usize, like: FrameView<'_>, frame: FrameView<'_>) -> Option<usize> {
    let alpha = |frame: FrameView<'_>| frame.channels().is_multiple_of(2).then(|| frame.channels() - 1);
    let is_reversed = |frame: FrameView<'_>| frame.order() == ChannelOrder::Bgr;
    match (like.channels(), frame.channels()) {
        _ if alpha(like) == Some(index) => alpha(frame),
        (_, 1 | 2) => Some(0),
        (1 | 2, _) => Some(1),
        _ => Some(if is_reversed(like) == is_reversed(frame) { index } else { 2 - index }),
    }
}

fn split<T: Copy + Into<f32> + Sync>(view: View<'_, T>, channel: usize, gain: f32) -> Padded<f32> {
    Padded::new(view.size(), |y, row| {
        for (out, pixel) in row.iter_mut().zip(view.row(y).chunks_exact(view.channels())) {
            *out = pixel[channel].into() * gain;
        }
    })
}

/// A frame with the type and the channels of `like`. `fill(y, channel, row)` writes the samples.
pub fn to_frame(
    like: FrameView<'_>,
    fill: impl Fn(usize, usize, &mut [f32]) + Sync,
) -> Result<Frame, LayoutError> {
    fn pack<T: Sample + Default + Send>(
        like: FrameView<'_>,
        fill: impl Fn(usize, usize, &mut [f32]) + Sync,
        round: impl Fn(f32) -> T + Sync,
    ) -> Result<Frame, LayoutError> {
        let ((width, height), channels) = (like.size(), like.channels());
        let mut out = Plane::new(width, height, channels);
        for_each_row(
            Simd::detect(),
            out.as_mut_slice(),
            width * channels,
            #[inline(always)]
            |y, row| {
                let mut samples = vec![0.0; width];
                for channel in 0..channels {
                    fill(y, channel, &mut samples);
                    for (pixel, &sample) in row.chunks_exact_mut(channels).zip(&samples) {
                        pixel[channel] = round(sample);
                    }
                }
            },
        );
        Ok(Frame::new(out)?.with_order(like.order()))
    }
    match like.samples() {
        Samples::U8(_) => pack(like, fill, |value| (value + 0.5) as u8),
        Samples::U16(_) => pack(like, fill, |value| (value + 0.5) as u16),
        _ => pack(like, fill, |value| value),
    }
}

/// An owned copy.
pub fn copy_of(frame: FrameView<'_>) -> Result<Frame, LayoutError> {
    let copy = match frame.samples() {
        Samples::U8(view) => Frame::new(view.to_plane()),
        Samples::U16(view) => Frame::new(view.to_plane()),
        Samples::F32(view) => Frame::new(view.to_plane()),
        _ => unreachable!("the workspace's crates are released together"),
    };
    Ok(copy?.with_order(frame.order()))
}
