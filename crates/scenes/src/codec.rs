//! What a block codec does to a picture.

use std::f32::consts::PI;

use pgmflow_core::Plane;

const SIDE: usize = 8;

type Block = [[f32; SIDE]; SIDE];

/// Rounds the cosine coefficients of each 8 x 8 block and channel, to steps that grow from `step` with the
/// frequency.
pub(crate) fn compress(picture: &mut Plane<[u8; 3]>, step: f32) {
    let basis: Block = std::array::from_fn(|wave| {
        let norm = if wave == 0 { 0.125_f32.sqrt() } else { 0.5 };
        std::array::from_fn(|at| norm * (PI * wave as f32 * (at as f32 + 0.5) / SIDE as f32).cos())
    });
    let inverse: Block = std::array::from_fn(|at| basis.map(|wave| wave[at]));
    let (width, height) = picture.size();
    let corners =
        (0..height).step_by(SIDE).flat_map(|top| (0..width).step_by(SIDE).map(move |left| (left, top)));
    for ((left, top), channel) in corners.flat_map(|corner| [0, 1, 2].map(|channel| (corner, channel))) {
        let block: Block = std::array::from_fn(|y| {
            std::array::from_fn(|x| {
                picture.row((top + y).min(height - 1))[(left + x).min(width - 1)][channel].into()
            })
        });
        let mut waves = transform(&basis, &block);
        for (index, wave) in waves.as_flattened_mut().iter_mut().enumerate() {
            let step = step * (1.0 + 0.4 * (index / SIDE + index % SIDE) as f32);
            *wave = (*wave / step).round() * step;
        }
        for (y, values) in (top..height).zip(transform(&inverse, &waves)) {
            picture.row_mut(y)[left..]
                .iter_mut()
                .zip(values)
                .for_each(|(pixel, value)| pixel[channel] = (value + 0.5) as u8);
        }
    }
}

/// Applies a matrix along both axes.
fn transform(matrix: &Block, block: &Block) -> Block {
    let turned =
        |block: &Block| matrix.map(|row| block.map(|line| row.iter().zip(line).map(|(a, b)| a * b).sum()));
    turned(&turned(block))
}
