use pgmflow_core::{ChannelOrder, FlowField, FrameView, Plane};

use super::{blend::blend, text::write_text};
use crate::{
    error::{Error, Result},
    frame::to_visible_bytes,
};

/// Draws the flow at its true length over an RGB copy of the first frame, one arrow every `spacing`
/// pixels. Unknown pixels get none. Fails if the sizes differ.
pub fn draw_arrows(first: FrameView, flow: &FlowField, spacing: usize) -> Result<Plane<u8>> {
    draw(first, flow, spacing, 1.0)
}

/// Like [`draw_arrows`], with arrows `gain` times their true length, and a key at the bottom left: an arrow
/// with the pixels of motion that it stands for. A frame too small for the key gets none.
pub fn draw_scaled_arrows(
    first: FrameView,
    flow: &FlowField,
    spacing: usize,
    gain: f32,
) -> Result<Plane<u8>> {
    if !(gain.is_normal() && gain > 0.0) {
        return Err(Error::invalid(format!("the gain of the arrows is {gain}, but must be above 0")));
    }
    let mut picture = draw(first, flow, spacing, gain)?;
    add_key(&mut picture, gain);
    Ok(picture)
}

fn add_key(picture: &mut Plane<u8>, gain: f32) {
    let unit = (picture.height() / 400).max(1);
    // The longest of 1, 2 and 5 times a power of ten whose arrow fits the room.
    let room = f64::from(40.0 * unit as f32) / f64::from(gain);
    let power = room.log10().floor() as i32;
    let digit = [5, 2].into_iter().find(|&digit| f64::from(digit) * 10_f64.powi(power) <= room).unwrap_or(1);
    let motion = f64::from(digit) * 10_f64.powi(power);
    let (label, length) =
        (format!("{motion:.*} px", (-power).max(0) as usize), (motion as f32 * gain) as usize);
    let (width, height) = (length + (8 * label.len() + 14) * unit, 16 * unit);
    if 2 * width > picture.width() || 4 * height > picture.height() {
        return;
    }
    let top = picture.height() - height;
    (top..top + height).for_each(|y| picture.row_mut(y)[..3 * width].fill(255));
    arrow(picture, [4 * unit, top + height / 2].map(|at| at as f32), [motion as f32 * gain, 0.0], [0; 3]);
    write_text(picture, &label, [length + 10 * unit, top + 4 * unit], unit);
}

fn draw(first: FrameView, flow: &FlowField, spacing: usize, gain: f32) -> Result<Plane<u8>> {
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
            arrow(&mut picture, [x as f32, y as f32], flow.at(x, y).map(|part| part * gain), [255, 255, 0]);
        }
    }
    Ok(picture)
}

fn arrow(picture: &mut Plane<u8>, [x, y]: [f32; 2], [u, v]: [f32; 2], color: [u8; 3]) {
    let length = u.hypot(v);
    let angle = v.atan2(u);
    ray(picture, [x, y], angle, length, color);
    for turn in [2.7, -2.7] {
        ray(picture, [x + u, y + v], angle + turn, (0.4 * length).min(6.0), color);
    }
}

/// A smooth line: at each step along its major axis it shares its ink between two pixels.
fn ray(picture: &mut Plane<u8>, start: [f32; 2], angle: f32, length: f32, color: [u8; 3]) {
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
                blend(picture, x as usize, y as usize, color, 1.0 - (across - side).abs());
            }
        }
    }
}
