//! The colour coding of Baker et al., "A Database and Evaluation Methodology for Optical Flow".

use std::{f32::consts::PI, sync::LazyLock};

use pgmflow_core::{FlowField, Plane};

/// The least that [`auto_scale`] gives, in pixels, so that noise in a still scene stays pale.
const MIN_AUTO_SCALE: f32 = 1.0;

/// The wheel's corners, each with the number of entries from it to the next.
const CORNERS: [([i32; 3], i32); 6] =
    [([1, 0, 0], 15), ([1, 1, 0], 6), ([0, 1, 0], 4), ([0, 1, 1], 11), ([0, 0, 1], 13), ([1, 0, 1], 6)];

static WHEEL: LazyLock<Vec<[f32; 3]>> = LazyLock::new(|| {
    let arcs = CORNERS.iter().zip(CORNERS.iter().cycle().skip(1));
    let entries = arcs.flat_map(|(&(from, steps), &(to, _))| {
        (0..steps).map(move |step| {
            std::array::from_fn(|c| (255 * from[c] + (to[c] - from[c]) * (255 * step / steps)) as f32)
        })
    });
    entries.collect()
});

/// The length of the longest known vector, and at least 1 px.
pub fn auto_scale(flow: &FlowField) -> f32 {
    let known = flow.as_slice().iter().filter(|&&vector| FlowField::is_known(vector));
    known.map(|&vector| length(vector)).fold(MIN_AUTO_SCALE, f32::max)
}

/// The Middlebury colour coding as an RGB picture: hue is direction, and saturation grows with
/// length up to `scale` pixels. Longer vectors are dimmed, and unknown ones are black.
pub fn color_flow(flow: &FlowField, scale: f32) -> Plane<u8> {
    let mut picture = Plane::new(flow.width(), flow.height(), 3);
    for (pixel, &vector) in picture.as_mut_slice().as_chunks_mut().0.iter_mut().zip(flow.as_slice()) {
        *pixel = color(vector, scale);
    }
    picture
}

fn length([u, v]: [f32; 2]) -> f32 {
    (u * u + v * v).sqrt().min(f32::MAX)
}

pub(super) fn color(vector: [f32; 2], scale: f32) -> [u8; 3] {
    if !FlowField::is_known(vector) {
        return [0; 3];
    }
    let wheel = &**WHEEL;
    // Adding zero turns -0 into 0, which would otherwise fall on the far side of the wheel's seam.
    let [u, v] = vector.map(|component| component + 0.0);
    let position = ((-v).atan2(-u) / PI + 1.0) / 2.0 * (wheel.len() - 1) as f32;
    let entry = position as usize;
    let (from, to, between) = (wheel[entry], wheel[(entry + 1) % wheel.len()], position - entry as f32);
    let saturation = length(vector) / scale.max(f32::MIN_POSITIVE);
    std::array::from_fn(|c| {
        let full = from[c] + (to[c] - from[c]) * between;
        (if saturation <= 1.0 { 255.0 - saturation * (255.0 - full) } else { 0.75 * full }) as u8
    })
}
