//! The two features that the paper sets against gradients.

use pgmflow::stages::{FeatureStage, Purpose, StageError};
use pgmflow::{Plane, View};
use pgmflow_gradients::ColorSpace;
use rayon::prelude::*;

pub struct LabColour;

impl FeatureStage for LabColour {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        _: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        Ok(ColorSpace::Lab.convert(image, features)?)
    }
}

const BINS: usize = 8;
/// From a pixel to the centres of its 2 x 2 cells, which are 4 px apart.
const CELLS: [[isize; 2]; 4] = [[-2, -2], [2, -2], [-2, 2], [2, 2]];
const LENGTH: usize = BINS * CELLS.len();
/// A cell gathers gradients with these weights in x and in y.
const TENT: [f32; 7] = [1.0 / 16.0, 2.0 / 16.0, 3.0 / 16.0, 4.0 / 16.0, 3.0 / 16.0, 2.0 / 16.0, 1.0 / 16.0];
/// SIFT's limit of 0.2 on a unit vector of 128 values, scaled for 32.
const LARGEST: f32 = 0.4;
/// Gradients weaker than this, in grey levels a pixel, are not blown up to unit length.
const FAINTEST: f32 = 0.25;

type Histogram = [f32; BINS];

/// Upright SIFT at every pixel, with 2 x 2 cells instead of 4 x 4: the matcher compares whole
/// patches of these, which supplies the wider layout at a quarter of the cost.
#[derive(Default)]
pub struct DenseSift {
    grey: Plane<u8>,
    histograms: [Plane<Histogram>; 2],
}

impl FeatureStage for DenseSift {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        _: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        self.compute(image, features)
    }
}

impl DenseSift {
    fn compute(&mut self, image: View<'_, u8>, features: &mut Plane<u8>) -> Result<(), StageError> {
        ColorSpace::Grey.convert(image, &mut self.grey)?;
        let (size, grey, [cells, across]) = (image.size(), &self.grey, &mut self.histograms);
        fill(cells, size, |pixel| {
            let level = |offset| f32::from(near(grey, pixel, offset));
            orientation((level([1, 0]) - level([-1, 0])) / 2.0, (level([0, 1]) - level([0, -1])) / 2.0)
        });
        fill(across, size, |pixel| gather(|step| near(cells, pixel, [step, 0])));
        fill(cells, size, |pixel| gather(|step| near(across, pixel, [0, step])));

        features.reshape(size.0, size.1, LENGTH);
        let pixels = features.as_mut_slice().as_chunks_mut::<LENGTH>().0;
        fill_rows(pixels, size.0, |pixel| normalise(CELLS.map(|offset| near(cells, pixel, offset))));
        Ok(())
    }
}

/// The gradient's length, shared between the two bins nearest to its direction.
fn orientation(dx: f32, dy: f32) -> Histogram {
    let position = dy.atan2(dx) / std::f32::consts::TAU * BINS as f32 + BINS as f32;
    let (bin, length) = (position as usize, (dx * dx + dy * dy).sqrt());
    let share = position - bin as f32;
    let mut histogram = [0.0; BINS];
    histogram[bin % BINS] = length * (1.0 - share);
    histogram[(bin + 1) % BINS] = length * share;
    histogram
}

fn gather(at: impl Fn(isize) -> Histogram) -> Histogram {
    (-3..).zip(TENT).fold([0.0; BINS], |sum, (step, weight)| {
        let histogram = at(step);
        std::array::from_fn(|bin| sum[bin] + weight * histogram[bin])
    })
}

fn normalise(cells: [Histogram; CELLS.len()]) -> [u8; LENGTH] {
    let length = |values: &[f32]| values.iter().map(|value| value * value).sum::<f32>().sqrt();
    let values = cells.as_flattened();
    let strength = length(values);
    let limited: [f32; LENGTH] = std::array::from_fn(|index| values[index].min(LARGEST * strength));
    let scale = 255.0 * (strength / FAINTEST).min(1.0) / length(&limited).max(f32::EPSILON);
    limited.map(|value| (value * scale + 0.5) as u8)
}

/// Borders repeat.
fn near<T: Copy>(plane: &Plane<T>, [x, y]: [usize; 2], [dx, dy]: [isize; 2]) -> T {
    plane.row(y.saturating_add_signed(dy).min(plane.height() - 1))
        [x.saturating_add_signed(dx).min(plane.width() - 1)]
}

fn fill(
    plane: &mut Plane<Histogram>,
    (width, height): (usize, usize),
    value: impl Fn([usize; 2]) -> Histogram + Sync,
) {
    plane.reshape(width, height, 1);
    fill_rows(plane.as_mut_slice(), width, value);
}

fn fill_rows<T: Send>(pixels: &mut [T], width: usize, value: impl Fn([usize; 2]) -> T + Sync) {
    pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        row.iter_mut().enumerate().for_each(|(x, out)| *out = value([x, y]));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn centre_of(image: impl Fn(usize, usize) -> usize) -> Vec<u8> {
        let mut features = Plane::default();
        DenseSift::default()
            .compute(Plane::from_fn(17, 17, |x, y| image(x, y) as u8).view(), &mut features)
            .unwrap();
        features.view().pixel(8, 8).to_vec()
    }

    #[test]
    fn a_ramp_fills_one_bin_of_each_cell_whatever_its_contrast() {
        let only = |bin| Vec::from_iter((0..LENGTH).map(|index| if index % BINS == bin { 128 } else { 0 }));
        let close = |a: Vec<u8>, b: Vec<u8>| a.iter().zip(&b).all(|(a, b)| a.abs_diff(*b) <= 1);
        assert!(close(centre_of(|x, _| x), only(0)));
        assert!(close(centre_of(|x, _| 40 + 9 * x), only(0)));
        assert!(close(centre_of(|_, y| 200 - 3 * y), only(6)));
        assert_eq!(centre_of(|_, _| 77), [0; LENGTH]);
    }
}
