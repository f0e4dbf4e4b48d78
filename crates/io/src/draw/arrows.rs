use pgmflow_core::{ChannelOrder, FlowField, FrameView, Plane};

use super::blend::blend;
use crate::{
    error::{Error, Result},
    frame::to_visible_bytes,
};

/// Draws the flow at its true length over an RGB copy of the first frame, one arrow every `spacing`
/// pixels. Unknown pixels get none. Fails if the sizes differ.
pub fn draw_arrows(first: FrameView, flow: &FlowField, spacing: usize) -> Result<Plane<u8>> {
    let (width, height) = first.size();
    if flow.size() != (width, height) {
        let (flow_width, flow_height) = flow.size();
        let cause = format!("the frame is {width} x {height}, but the flow is {flow_width} x {flow_height}");
        return Err(Error::invalid(cause));
    }
    let samples = to_visible_bytes(first);
    let sources = match (first.channels(), first.order()) {
        (1 | 2, _) => [0; 3],
        (_, ChannelOrder::Bgr) => [2, 1, 0],
        _ => [0, 1, 2],
    };
    let mut picture = Plane::new(width, height, 3);
    let pixels = picture.as_mut_slice().as_chunks_mut().0.iter_mut();
    for (to, from) in pixels.zip(samples.as_slice().chunks_exact(first.channels())) {
        // Dimmed, so that arrows show on white too.
        *to = sources.map(|source| from[source] - from[source] / 3);
    }

    let spacing = spacing.max(1);
    let lattice = |length: usize| ((spacing / 2).min(length / 2)..length).step_by(spacing);
    for y in lattice(height) {
        for x in lattice(width).filter(|&x| FlowField::is_known(flow.at(x, y))) {
            arrow(&mut picture, [x as f32, y as f32], flow.at(x, y));
        }
    }
    Ok(picture)
}

fn arrow(picture: &mut Plane<u8>, [x, y]: [f32; 2], [u, v]: [f32; 2]) {
    let length = u.hypot(v);
    let angle = v.atan2(u);
    ray(picture, [x, y], angle, length);
    for turn in [2.7, -2.7] {
        ray(picture, [x + u, y + v], angle + turn, (0.4 * length).min(6.0));
    }
}

/// A smooth line: at each step along its major axis it shares its ink between two pixels.
fn ray(picture: &mut Plane<u8>, start: [f32; 2], angle: f32, length: f32) {
    let (sin, cos) = angle.sin_cos();
    let (major, minor) = if cos.abs() >= sin.abs() { (0, 1) } else { (1, 0) };
    let direction = [cos, sin];
    let steps = ((length * direction[major].abs()).round() as usize).min(picture.width() + picture.height());
    for step in 0..=steps {
        let along = start[major].round() + step as f32 * direction[major].signum();
        let across = start[minor] + step as f32 * direction[minor] / direction[major].abs();
        for side in [across.floor(), across.floor() + 1.0] {
            if along >= 0.0 && side >= 0.0 {
                let [x, y] = if major == 0 { [along, side] } else { [side, along] };
                blend(picture, x as usize, y as usize, [255, 255, 0], 1.0 - (across - side).abs());
            }
        }
    }
}
