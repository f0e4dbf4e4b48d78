//! The dense flow from one frame to a later one, as it carries single points.

use pgmflow::{Analysis, Estimator, FlowField, FrameView};
use pgmflow_core::support::nearest_pixel;

use crate::pose::{IDENTITY, Matrix, Pose, distance, is_inside, product};

/// The pixels by which the way there and back may miss its start.
const MAX_MISS: f32 = 1.0;

pub struct Leap(Analysis);

/// Where the flow takes a patch.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    pub pose: Pose,
    /// The flow back returns to the start, and nothing seems to cover the point.
    pub is_trusted: bool,
}

impl Leap {
    /// `None` if the frames are unrelated.
    pub fn estimate(
        estimator: &mut Estimator,
        from: FrameView<'_>,
        to: FrameView<'_>,
    ) -> Result<Option<Self>, pgmflow::Error> {
        let analysis = estimator.analyze(from, to)?;
        Ok((!estimator.is_unrelated()).then_some(Self(analysis)))
    }

    pub fn carry(&self, pose: Pose) -> Proposal {
        let (flow, start) = (self.0.flow(), pose.centre);
        let [u, v] = vector_at(flow, start);
        let centre = [start[0] + u, start[1] + v];
        let back = vector_at(self.0.backward(), centre);
        let (x, y) = nearest_pixel(start, flow.size());
        let is_trusted = is_inside(start, flow.size())
            && is_inside(centre, flow.size())
            && distance([-u, -v], back) < MAX_MISS
            && self.0.occlusion().row(y)[x] == 0;
        let moved = Pose { centre, matrix: product(self.stretch(start), pose.matrix) };
        Proposal { pose: if moved.is_plausible() { moved } else { Pose { centre, ..pose } }, is_trusted }
    }

    /// From 0 to 1 for any place: how surely it lies on the same surface as `centre`.
    pub fn kinship(&self, centre: [f32; 2]) -> impl Fn([f32; 2]) -> f32 {
        let flow = self.0.flow();
        let ([u, v], matrix) = (vector_at(flow, centre), self.stretch(centre));
        let surface = Pose { centre: [centre[0] + u, centre[1] + v], matrix };
        move |[x, y]| {
            let [u, v] = vector_at(flow, [x, y]);
            let apart = distance([x + u, y + v], surface.apply([x - centre[0], y - centre[1]]));
            1.0 / (1.0 + apart.powi(4))
        }
    }

    /// The flow's own derivative, as a median, which a motion boundary nearby does not move.
    fn stretch(&self, [x, y]: [f32; 2]) -> Matrix {
        const STEP: f32 = 3.0;
        let flow = self.0.flow();
        let mut matrix = IDENTITY;
        for (axis, [dx, dy]) in [[0.5 * STEP, 0.0], [0.0, 0.5 * STEP]].into_iter().enumerate() {
            let slopes: [[f32; 2]; 25] = std::array::from_fn(|index| {
                let (x, y) = (x + STEP * ((index % 5) as f32 - 2.0), y + STEP * ((index / 5) as f32 - 2.0));
                let (before, after) = (vector_at(flow, [x - dx, y - dy]), vector_at(flow, [x + dx, y + dy]));
                [(after[0] - before[0]) / STEP, (after[1] - before[1]) / STEP]
            });
            for (part, row) in matrix.iter_mut().enumerate() {
                row[axis] += *slopes.map(|slope| slope[part]).select_nth_unstable_by(12, f32::total_cmp).1;
            }
        }
        matrix
    }
}

/// Bilinear within a surface; across a motion boundary, the nearest pixel's vector. Unknown flow is zero.
fn vector_at(flow: &FlowField, point: [f32; 2]) -> [f32; 2] {
    let (x, y) = nearest_pixel(point, flow.size());
    let nearest = Some(flow.at(x, y)).filter(|&vector| FlowField::is_known(vector)).unwrap_or_default();
    pgmflow::sample(flow, point).filter(|&mixed| distance(mixed, nearest) < 0.5).unwrap_or(nearest)
}
