//! Whether two frames show the same scene.

use pgmflow_core::support::{check_same_size, nearest_pixel};
use pgmflow_core::{FlowField, LayoutError, View};

/// Samples along a side of a patch.
const SIDE: usize = 8;

/// Patches along a side of the frame.
const GRID: usize = 16;

/// A patch is found again if its differences correlate this well.
const FOUND: f32 = 0.55;

/// Frames are unrelated if less than this share of their patches with a picture in them is found again.
const MIN_FOUND: f32 = 0.07;

/// With a picture in fewer patches than this, nothing can be said.
const MIN_PICTURES: usize = 32;

/// Whether next to nothing of one frame is seen in the other where `flow` points, as after a scene cut.
/// Frames that are both blank or tiny are not unrelated, and places of unknown flow do not count.
pub fn are_unrelated(
    first: View<'_, u8>,
    second: View<'_, u8>,
    flow: &FlowField,
) -> Result<bool, LayoutError> {
    check_same_size(first.size(), second.size())?;
    check_same_size(first.size(), flow.size())?;
    let (width, height) = first.size();
    // Large frames are sampled coarsely, so that a patch holds more than their blur.
    let step = (width.max(height) / 400).max(2);
    let span = SIDE * step;
    if width.min(height) < 2 * span {
        return Ok(false);
    }
    let squares = (0..GRID * GRID).filter_map(|index| {
        let place = |index: usize, size: usize| (2 * index + 1) * (size - span) / (2 * GRID);
        let corner = (place(index % GRID, width), place(index / GRID, height));
        let vector = flow.at(corner.0 + span / 2, corner.1 + span / 2);
        FlowField::is_known(vector).then_some((corner, vector))
    });
    let mut found = 0;
    for (corner, [u, v]) in squares.clone() {
        let target =
            nearest_pixel([corner.0 as f32 + u, corner.1 as f32 + v], (width - span + 1, height - span + 1));
        found += usize::from(Patch::new(first, corner, step).is_like(&Patch::new(second, target, step)));
        if found as f32 >= MIN_FOUND * (GRID * GRID) as f32 {
            return Ok(false);
        }
    }
    let pictures =
        |frame| squares.clone().filter(|&(corner, _)| Patch::new(frame, corner, step).has_picture()).count();
    let pictures = pictures(first).max(pictures(second));
    Ok(pictures >= MIN_PICTURES && (found as f32) < MIN_FOUND * pictures as f32)
}

struct Patch {
    variance: f32,
    /// To the next sample in x, and in y, each less its mean: shading alone correlates with any other.
    differences: [[f32; (SIDE - 1) * (SIDE - 1)]; 2],
}

impl Patch {
    /// Each sample is the mean of 2 x 2 pixels.
    fn new(image: View<'_, u8>, (left, top): (usize, usize), step: usize) -> Self {
        let (channels, mut values) = (image.channels(), [0.0; SIDE * SIDE]);
        let sum = |row: &[u8], x: usize| match row[x * channels..][..2 * channels] {
            // A loop of unknown length takes several times as long.
            [a, b, c, d, e, f] => [a, b, c, d, e, f].map(u32::from).iter().sum(),
            ref bytes => bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>(),
        };
        for (y, values) in (top..).step_by(step).zip(values.as_chunks_mut::<SIDE>().0) {
            let (upper, lower) = (image.row(y), image.row(y + 1));
            for (x, value) in (left..).step_by(step).zip(values) {
                *value = (sum(upper, x) + sum(lower, x)) as f32 / (4 * channels) as f32;
            }
        }
        remove_mean(&mut values);
        let mut differences = [1, SIDE].map(|next| {
            std::array::from_fn(|index| {
                let at = index + index / (SIDE - 1);
                values[at + next] - values[at]
            })
        });
        differences.iter_mut().for_each(|along| remove_mean(along));
        Self { variance: mean_product(&values, &values), differences }
    }

    /// In noise, successive differences correlate by -0.5. Only what is stronger than any sensor's may do so.
    fn has_picture(&self) -> bool {
        self.differences.iter().zip([1, SIDE - 1]).all(|(along, next)| {
            let roughness = mean_product(along, along);
            roughness > 1.0
                && (mean_product(&along[next..], along) > -0.15 * roughness || self.variance > 1000.0)
        })
    }

    /// Both directions must agree, so that the edge of a letterbox is not enough.
    fn is_like(&self, other: &Self) -> bool {
        self.differences.iter().zip(&other.differences).all(|(own, other)| {
            mean_product(own, other)
                > FOUND * (mean_product(own, own) * mean_product(other, other)).sqrt().max(0.5)
        })
    }
}

fn remove_mean(values: &mut [f32]) {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    values.iter_mut().for_each(|value| *value -= mean);
}

fn mean_product(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>() / a.len() as f32
}
