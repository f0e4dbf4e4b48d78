//! The misfit that is not worth a look.

use pgmflow_core::support::quantile;
use pgmflow_core::{FlowField, View};

/// Pixels are sampled in runs of this length, so far apart.
const RUN: usize = 32;
const STEP: usize = 4;

/// At most 60. In a plain frame a fainter thing stands out, so the tolerance is lower.
pub(crate) fn measure<const C: usize>(frames: [View<'_, u8>; 2], flow: &FlowField, tolerance: u8) -> u8 {
    let (width, height) = flow.size();
    let (mut misfits, mut contrasts) = (Vec::new(), Vec::new());
    for y in (0..height).step_by(height / 24 + 1) {
        let value = |x: usize| frames[0].row(y)[x.min(width - 1) * C + C / 2];
        for x in (0..width).step_by(RUN * (width / 256 + 1)).flat_map(|left| (left..left + RUN).step_by(STEP))
        {
            contrasts.push(f32::from(value(x).abs_diff(value(x + STEP))));
            misfits.push(f32::from(misfit::<C>(frames, flow, x, y).unwrap_or(0)));
        }
    }
    let tolerance = (2.5 * quantile(&mut contrasts, 0.7)).clamp(f32::from(tolerance / 2), tolerance.into());
    // Where much is unexplained, only the worst of it is worth the time.
    (3.0 * quantile(&mut misfits, 0.75)).max(2.0 * quantile(&mut misfits, 0.9)).clamp(tolerance, 60.0) as u8
}

/// What [`Bounds::miss`](crate::bytes::Bounds::miss) gives for one pixel; none if it starts or ends outside.
fn misfit<const C: usize>(
    [first, second]: [View<'_, u8>; 2],
    flow: &FlowField,
    x: usize,
    y: usize,
) -> Option<u8> {
    let (width, height) = flow.size();
    let moved = |at: usize, by: f32, size: usize| {
        let to = at as f32 + by.round_ties_even();
        (to >= 0.0 && to < size as f32).then_some(to as usize)
    };
    let &[u, v] = flow.row(y).get(x)?;
    let seen = second.pixel(moved(x, u, width)?, moved(y, v, height)?);
    let around = [
        (x, y),
        (x.saturating_sub(1), y),
        ((x + 1).min(width - 1), y),
        (x, y.saturating_sub(1)),
        (x, (y + 1).min(height - 1)),
    ]
    .map(|(x, y)| first.pixel(x, y));
    (0..C)
        .map(|channel| {
            let values = around.map(|pixel| pixel[channel]);
            let (low, high) =
                values.iter().fold((u8::MAX, 0), |(low, high), &value| (value.min(low), value.max(high)));
            let halfway = |end: u8| (u16::from(end) + u16::from(values[0])).div_ceil(2) as u8;
            halfway(low).saturating_sub(seen[channel]).max(seen[channel].saturating_sub(halfway(high)))
        })
        .max()
}
