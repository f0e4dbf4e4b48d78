//! A few thousand samples that stand for a whole frame.

use pgmflow_core::View;

const MAX_PIXELS: usize = 1 << 14;
const MIN_SAMPLES: usize = 1000;

/// A pixel without its alpha.
#[inline(always)]
pub(super) fn colors<T>(pixel: &[T]) -> &[T] {
    &pixel[..if pixel.len() < 3 { 1 } else { 3 }]
}

/// Samples from a grid over the pixels that `counts`, each with the same channel of its neighbour on the right.
pub(super) fn take<T: Copy + Into<f32>>(
    view: View<'_, T>,
    counts: impl Fn(usize, usize) -> bool,
) -> Vec<[f32; 2]> {
    let every = |step: usize| {
        let mut samples = Vec::new();
        for y in (0..view.height()).step_by(step) {
            for x in (0..view.width()).step_by(step).filter(|&x| counts(x, y)) {
                let beside = if x + 1 < view.width() && counts(x + 1, y) { x + 1 } else { x };
                let pairs = colors(view.pixel(x, y)).iter().zip(view.pixel(beside, y));
                samples.extend(pairs.map(|(&own, &next)| [own.into(), next.into()]));
            }
        }
        samples
    };
    let samples = every((view.width() * view.height() / MAX_PIXELS).isqrt() + 1);
    // A grid can miss all of a few particles on black.
    if samples.iter().filter(|[own, _]| *own != 0.0).count() < MIN_SAMPLES {
        let (zeros, mut all) = (samples.iter().filter(|[own, _]| *own == 0.0), every(1));
        all.retain(|[own, _]| *own != 0.0);
        all.extend(zeros);
        return all;
    }
    samples
}
