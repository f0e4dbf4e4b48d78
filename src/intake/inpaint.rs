//! Fills the gaps of a frame smoothly, so that their outline is no edge that stands still.

use pgmflow_core::Plane;

use super::gaps::Gaps;

/// Sums of up to three channels, and their weight.
type Weighted = [f32; 4];

pub(super) fn inpaint(image: &mut Plane<u8>, gaps: &Gaps) {
    let ((width, height), channels) = (image.size(), image.channels());
    let coarse = filled(halve((width, height), |x, y| {
        let mut value = [0.0; 4];
        if !gaps.at(x, y) {
            value.iter_mut().zip(image.view().pixel(x, y)).for_each(|(out, &byte)| *out = byte.into());
            value[3] = 1.0;
        }
        value
    }));
    for y in 0..height {
        for (x, pixel) in
            image.row_mut(y).chunks_exact_mut(channels).enumerate().filter(|&(x, _)| gaps.at(x, y))
        {
            pixel.iter_mut().zip(enlarged(&coarse, x, y)).for_each(|(out, value)| *out = (value + 0.5) as u8);
        }
    }
}

fn halve((width, height): (usize, usize), value: impl Fn(usize, usize) -> Weighted) -> Plane<Weighted> {
    Plane::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let corners = [0, 1, 2, 3]
            .map(|corner| value((2 * x + corner % 2).min(width - 1), (2 * y + corner / 2).min(height - 1)));
        std::array::from_fn(|index| corners.iter().map(|corner| corner[index]).sum())
    })
}

/// Turns sums into means, and takes those of no weight from a coarser copy.
fn filled(mut sums: Plane<Weighted>) -> Plane<Weighted> {
    let is_whole = sums.size() == (1, 1) || sums.as_slice().iter().all(|sum| sum[3] > 0.0);
    let coarse = if is_whole { Plane::default() } else { filled(halve(sums.size(), |x, y| sums.row(y)[x])) };
    for y in 0..sums.height() {
        for (x, sum) in sums.row_mut(y).iter_mut().enumerate() {
            *sum = if sum[3] > 0.0 { sum.map(|part| part / sum[3]) } else { enlarged(&coarse, x, y) };
        }
    }
    sums
}

/// A pixel of the plane at twice its size, bilinearly.
fn enlarged(plane: &Plane<Weighted>, x: usize, y: usize) -> Weighted {
    let pair = |at: usize, size: usize| {
        [at / 2, (at / 2 + 2 * (at % 2)).saturating_sub(1)].map(|at| at.min(size - 1))
    };
    let ([near_x, far_x], [near, far]) =
        (pair(x, plane.width()), pair(y, plane.height()).map(|y| plane.row(y)));
    std::array::from_fn(|index| {
        (9.0 * near[near_x][index] + 3.0 * (near[far_x][index] + far[near_x][index]) + far[far_x][index])
            / 16.0
    })
}
