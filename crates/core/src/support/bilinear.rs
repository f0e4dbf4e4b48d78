use crate::FlowField;

/// The flow between its pixels. `None` outside the field, or next to an unknown pixel.
#[inline]
pub fn sample_flow(flow: &FlowField, point: [f32; 2]) -> Option<[f32; 2]> {
    let vector = corners(point, flow.size())?.iter().fold([0.0; 2], |[sum_u, sum_v], &(x, y, weight)| {
        let [u, v] = flow.at(x, y);
        [sum_u + weight * u, sum_v + weight * v]
    });
    FlowField::is_known(vector).then_some(vector)
}

/// The four pixels around a point and their weights. A pixel of no weight is replaced by one that has some.
#[inline]
pub fn corners([x, y]: [f32; 2], (width, height): (usize, usize)) -> Option<[(usize, usize, f32); 4]> {
    let axis = |at: f32, size: usize| {
        (-0.5..=size as f32 - 0.5).contains(&at).then(|| {
            let at = at.clamp(0.0, (size - 1) as f32);
            let before = at as u32;
            let fraction = at - before as f32;
            (before as usize, before as usize + usize::from(fraction > 0.0), fraction)
        })
    };
    let ((left, right, along), (top, bottom, down)) = (axis(x, width)?, axis(y, height)?);
    Some([
        (left, top, (1.0 - along) * (1.0 - down)),
        (right, top, along * (1.0 - down)),
        (left, bottom, (1.0 - along) * down),
        (right, bottom, along * down),
    ])
}
