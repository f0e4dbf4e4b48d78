//! A pair, its flow and its matches at half size, where the networks have a quarter of the work.

use pgmflow_core::support::{for_each_row, halve};
use pgmflow_core::{FlowField, Match, Plane, Simd, View};

#[derive(Debug, Default)]
pub(crate) struct Halved {
    pub frames: [Plane<u8>; 2],
    pub flow: FlowField,
    pub matches: Vec<Match>,
}

impl Halved {
    pub fn load(&mut self, frames: [View<'_, u8>; 2], flow: &FlowField, matches: &[Match], simd: Simd) {
        self.frames.iter_mut().zip(frames).for_each(|(half, frame)| halve(frame, half, simd));
        let ((width, height), (columns, rows)) = (flow.size(), self.frames[0].size());
        self.flow.reshape(columns, rows);
        for_each_row(
            simd,
            self.flow.as_mut_slice(),
            columns,
            #[inline(always)]
            |y, out| {
                let (upper, lower) = (flow.row(2 * y), flow.row((2 * y + 1).min(height - 1)));
                // An odd last column is a block by itself.
                out[columns - 1] = half_of_mean([upper[width - 1]; 2], [lower[width - 1]; 2]);
                for ((out, &upper), &lower) in
                    out.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0)
                {
                    *out = half_of_mean(upper, lower);
                }
            },
        );
        let halved = |point: [f32; 2]| point.map(|at| 0.5 * at - 0.25);
        self.matches.clear();
        // Room for the densest grid that the built-in matcher gives, whatever this pair has.
        self.matches.reserve(columns * rows);
        self.matches.extend(matches.iter().map(|found| {
            Match::new(halved(found.first()), halved(found.second())).with_weight(found.weight())
        }));
    }
}

#[inline(always)]
fn half_of_mean([a, b]: [[f32; 2]; 2], [c, d]: [[f32; 2]; 2]) -> [f32; 2] {
    [((a[0] + c[0]) + (b[0] + d[0])) * 0.125, ((a[1] + c[1]) + (b[1] + d[1])) * 0.125]
}
