//! How much of the frames' gradients is noise.

use pgmflow_core::FlowField;
use pgmflow_core::support::quantile;

use crate::blurred::{Blurred, MARGIN, SCALE};

const SAMPLES: usize = 2000;

/// The median change of the gradient along `flow`, in grey levels a pixel.
pub(crate) fn measure(frames: &[Blurred; 2], flow: &FlowField) -> f32 {
    let [first, second] = frames.each_ref().map(|frame| &frame.planes()[frame.planes().len() / 2]);
    let (width, height) = flow.size();
    let step = (width * height / SAMPLES).isqrt() + 1;
    let mut changes = Vec::with_capacity(2 * SAMPLES);
    for (x, y) in (0..height).step_by(step).flat_map(|y| (0..width).step_by(step).map(move |x| (x, y))) {
        let [u, v] = flow.at(x, y);
        let (to_x, to_y) = (x as f32 + u, y as f32 + v);
        if (0.0..=(width - 1) as f32).contains(&to_x) && (0.0..=(height - 1) as f32).contains(&to_y) {
            let slope =
                |row: &[u16], x: usize| f32::from(row[x + MARGIN + 1]) - f32::from(row[x + MARGIN - 1]);
            let (left, top) = (to_x as usize, to_y as usize);
            let [upper, lower] = [top, top + 1].map(|y| {
                let [before, after] = [left, left + 1].map(|x| slope(second.row(y + MARGIN), x));
                before + (after - before) * (to_x - left as f32)
            });
            let seen = upper + (lower - upper) * (to_y - top as f32);
            changes.push((seen - slope(first.row(y + MARGIN), x)).abs() * (0.5 / SCALE));
        }
    }
    quantile(&mut changes, 0.5)
}
