//! Points to start from.

use std::num::NonZeroUsize;

use pgmflow::{FrameView, Plane};

use crate::image::{Image, Levels, blurred, grey};
use crate::pose::distance;

/// Points every `step` pixels, row after row, starting half a step from the top left corner.
pub fn grid((width, height): (usize, usize), step: NonZeroUsize) -> Vec<[f32; 2]> {
    let along = |length: usize| ((step.get() / 2).min(length / 2)..length).step_by(step.get());
    along(height).flat_map(|y| along(width).map(move |x| [x as f32, y as f32])).collect()
}

/// Up to `most` corners by Shi and Tomasi's measure, strongest first and spread over the frame. A blank
/// frame has none.
pub fn corners(frame: FrameView<'_>, most: usize) -> Vec<[f32; 2]> {
    const BORDER: usize = 4;
    let ((width, height), strength) = (frame.size(), strength(frame));
    let floor = (0.002 * strength.as_slice().iter().fold(0.0_f32, |most, &value| most.max(value))).max(0.05);
    let mut peaks = Vec::new();
    for y in BORDER..height.saturating_sub(BORDER) {
        for x in BORDER..width.saturating_sub(BORDER) {
            let value = strength.row(y)[x];
            if value > floor
                && (y - 1..=y + 1).all(|y| strength.row(y)[x - 1..=x + 1].iter().all(|&near| near <= value))
            {
                peaks.push((value, [x as f32, y as f32]));
            }
        }
    }
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));

    let gap = (0.4 * ((width * height) as f32 / most.max(1) as f32).sqrt()).clamp(3.0, 24.0);
    let cell = |at: f32| (at / gap) as usize + 1;
    let columns = cell(width as f32) + 2;
    let mut cells = vec![Vec::new(); columns * (cell(height as f32) + 2)];
    let is_free = |&(_, [x, y]): &(f32, [f32; 2])| {
        let mut near =
            (cell(y) - 1..=cell(y) + 1).flat_map(|row| &cells[row * columns + cell(x) - 1..][..3]).flatten();
        let is_free = near.all(|&taken| distance(taken, [x, y]) >= gap);
        cells[cell(y) * columns + cell(x)].extend(is_free.then_some([x, y]));
        is_free
    };
    peaks.into_iter().filter(is_free).take(most).map(|(_, point)| point).collect()
}

/// The smaller eigenvalue of the structure tensor.
fn strength(frame: FrameView<'_>) -> Plane<f32> {
    let ((width, height), image) = (frame.size(), Image::new(frame, Levels::of(frame)));
    let mut tensors = Plane::new(width, height, 3);
    for y in 0..height {
        for (x, tensor) in tensors.row_mut(y).as_chunks_mut().0.iter_mut().enumerate() {
            let at = |dx: f32, dy: f32| grey(image.sample([x as f32 + dx, y as f32 + dy]));
            let (gx, gy) = (at(0.5, 0.0) - at(-0.5, 0.0), at(0.0, 0.5) - at(0.0, -0.5));
            *tensor = [gx * gx, gx * gy, gy * gy];
        }
    }
    let tensors = blurred(&tensors, 1.5);
    Plane::from_fn(width, height, |x, y| {
        let [xx, xy, yy] = tensors.row(y).as_chunks().0[x];
        0.5 * (xx + yy - distance([xx - yy, 2.0 * xy], [0.0; 2]))
    })
}
