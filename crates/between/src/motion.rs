//! The flow of a pair in both directions.

use pgmflow::{Estimator, FlowField, FrameView};
use pgmflow_core::support::nearest_pixel;

use crate::padded::Padded;

/// Side 0 is about the pixels of the first frame, and side 1 about those of the second.
#[derive(Debug)]
pub struct Motion {
    pub size: (usize, usize),
    pub sides: [Side; 2],
    /// The median flow, which is taken for that of the background.
    pub usual: [f32; 2],
}

#[derive(Debug)]
pub struct Side {
    /// The two parts of the flow to the other frame.
    pub flow: [Padded<f32>; 2],
    /// Near 1 where the way there and back misses its start, as it does where a pixel gets hidden.
    pub hidden: Padded<f32>,
}

impl Motion {
    /// `None` across a cut.
    pub fn estimate(
        estimator: &mut Estimator,
        [first, second]: [FrameView<'_>; 2],
    ) -> Result<Option<Self>, pgmflow::Error> {
        let analysis = estimator.analyze(first, second)?;
        Ok((!estimator.is_unrelated()).then(|| Self::new([analysis.flow(), analysis.backward()])))
    }

    /// Unknown vectors count as no motion.
    pub fn new(flows: [&FlowField; 2]) -> Self {
        let size = flows[0].size();
        let reach = (size.0 + size.1) as f32;
        let usable = |part: f32| if part.abs() <= reach { part } else { 0.0 };
        let side = |side: usize| Side {
            flow: [0, 1].map(|axis| {
                Padded::new(size, |y, row| {
                    row.iter_mut()
                        .zip(flows[side].row(y))
                        .for_each(|(out, vector)| *out = usable(vector[axis]));
                })
            }),
            hidden: Padded::new(size, |y, row| {
                for ((x, out), &[u, v]) in (0..).zip(row).zip(flows[side].row(y)) {
                    let (to_x, to_y) = nearest_pixel([x as f32 + u, y as f32 + v], size);
                    let [back_u, back_v] = flows[1 - side].at(to_x, to_y);
                    let miss = square([u + back_u, v + back_v]);
                    *out = (miss / (miss + slack([u, v]))).min(1.0);
                }
            }),
        };
        let usual = [0, 1].map(|axis| {
            let vectors = flows[0].as_slice().iter().step_by(size.0 * size.1 / 997 + 1);
            let mut parts: Vec<f32> = vectors.map(|vector| usable(vector[axis])).collect();
            let middle = parts.len() / 2;
            *parts.select_nth_unstable_by(middle, f32::total_cmp).1
        });
        Self { size, sides: [side(0), side(1)], usual }
    }
}

impl Side {
    #[inline(always)]
    pub fn at(&self, (x, y): (usize, usize)) -> ([f32; 2], f32) {
        ([self.flow[0].row(y)[x], self.flow[1].row(y)[x]], self.hidden.row(y)[x])
    }
}

/// The squared distance within which another vector is the same motion as this one.
#[inline(always)]
pub fn slack(vector: [f32; 2]) -> f32 {
    2.25 + 0.01 * square(vector)
}

/// The squared length.
#[inline(always)]
pub fn square([x, y]: [f32; 2]) -> f32 {
    x * x + y * y
}
