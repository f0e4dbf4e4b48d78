//! Using flow: warping a frame, and reading a field between its pixels.

use pgmflow_core::support::{corners, for_each_row, sample_flow};
use pgmflow_core::{FlowField, Frame, FrameView, Plane, Sample, Samples, Simd, View, limits};

use crate::Error;

/// The first frame as rebuilt from the second.
#[derive(Clone, Debug)]
pub struct Warped {
    frame: Frame,
    outside: Plane<u8>,
}

impl Warped {
    /// The picture, with the number type and the channels of the second frame, in their order.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// 255 where the flow is unknown or leaves the frame, else 0. The picture is zero there.
    pub fn outside(&self) -> View<'_, u8> {
        self.outside.view()
    }
}

/// Rebuilds the first frame by sampling `second` bilinearly where `flow` points.
pub fn warp(second: FrameView<'_>, flow: &FlowField) -> Result<Warped, Error> {
    Error::check_flow_size(flow, second.size())?;
    let frame = match second.samples() {
        Samples::U8(view) => warp_samples(view, flow, |value| (value + 0.5) as u8),
        Samples::U16(view) => warp_samples(view, flow, |value| (value + 0.5) as u16),
        Samples::F32(view) => warp_samples(view, flow, |value| value),
        _ => unreachable!("the workspace's crates are released together"),
    }?;
    let outside = Plane::from_fn(flow.width(), flow.height(), |x, y| {
        if corners(target(flow, x, y), flow.size()).is_some() { 0 } else { 255 }
    });
    Ok(Warped { frame: frame.with_order(second.order()), outside })
}

fn warp_samples<T>(
    second: View<'_, T>,
    flow: &FlowField,
    round: impl Fn(f32) -> T + Sync,
) -> Result<Frame, Error>
where
    T: Sample + Default + Into<f32> + Send + Sync,
{
    let channels = second.channels();
    let mut out = Plane::new(second.width(), second.height(), channels);
    for_each_row(Simd::PORTABLE, out.as_mut_slice(), second.width() * channels, |y, row| {
        for (x, pixel) in row.chunks_exact_mut(channels).enumerate() {
            let Some(corners) = corners(target(flow, x, y), flow.size()) else { continue };
            for (channel, value) in pixel.iter_mut().enumerate() {
                *value = round(
                    corners.iter().map(|&(x, y, weight)| weight * second.pixel(x, y)[channel].into()).sum(),
                );
            }
        }
    });
    Ok(Frame::new(out)?)
}

fn target(flow: &FlowField, x: usize, y: usize) -> [f32; 2] {
    let [u, v] = flow.at(x, y);
    [x as f32 + u, y as f32 + v]
}

/// The flow at a point `[x, y]`, interpolated bilinearly. `None` if the point is more than half a pixel
/// outside the field, or if a pixel that it draws on is unknown.
pub fn sample(flow: &FlowField, point: [f32; 2]) -> Option<[f32; 2]> {
    sample_flow(flow, point)
}

/// The flow of the same motion in frames of another size: resampled bilinearly, its vectors scaled.
pub fn resize_flow(flow: &FlowField, width: usize, height: usize) -> Result<FlowField, Error> {
    limits::check_size(width, height)?;
    let (scale_x, scale_y) = (width as f32 / flow.width() as f32, height as f32 / flow.height() as f32);
    let mut resized = FlowField::new(width, height);
    for_each_row(Simd::PORTABLE, resized.as_mut_slice(), width, |y, row| {
        for (x, vector) in row.iter_mut().enumerate() {
            let point = [(x as f32 + 0.5) / scale_x - 0.5, (y as f32 + 0.5) / scale_y - 0.5];
            *vector = sample(flow, point).map_or(FlowField::UNKNOWN, |[u, v]| [u * scale_x, v * scale_y]);
        }
    });
    Ok(resized)
}
