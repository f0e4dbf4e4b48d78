//! Occlusion and confidence of dense flow.

use pgmflow_core::{FlowField, LayoutError, Match, Plane, Simd, View};
use pgmflow_learned::Judge;

/// Judges dense flow by the frames, the flow back and the matches. Reuses its scratch memory.
///
/// It is [`Judge`] for frames of any number of channels.
#[derive(Debug, Default)]
pub struct TrustEstimator(Judge);

impl TrustEstimator {
    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.0.set_simd(simd);
    }

    /// Writes 255 to `occlusion` where a pixel of the first frame cannot be seen in the second and
    /// 0 elsewhere, and to `confidence` the chance that its vector is within 1 px. With no matches that is 0.
    pub fn judge(
        &mut self,
        frames: [View<'_, u8>; 2],
        flows: [&FlowField; 2],
        matches: &[Match],
        occlusion: &mut Plane<u8>,
        confidence: &mut Plane<f32>,
    ) -> Result<(), LayoutError> {
        if matches!(frames.map(|frame| frame.channels()), [1, 1] | [3, 3]) {
            return self.0.judge(frames, flows, matches, occlusion, confidence);
        }
        let greys = frames.map(|frame| {
            let sum = |x, y| frame.pixel(x, y).iter().map(|&value| usize::from(value)).sum::<usize>();
            Plane::from_fn(frame.width(), frame.height(), |x, y| (sum(x, y) / frame.channels()) as u8)
        });
        self.0.judge(greys.each_ref().map(Plane::view), flows, matches, occlusion, confidence)
    }
}

#[cfg(test)]
mod tests {
    use pgmflow_core::{FlowField, Match, Plane};

    use super::TrustEstimator;

    #[test]
    fn other_numbers_of_channels_count_as_their_mean() {
        let (flow, matches) = (FlowField::new(20, 12), [Match::new([5.0, 5.0], [5.0, 5.0])]);
        let judged = |channels: usize| {
            let values = (0..20 * 12 * channels).map(|index| ((index / channels).pow(2) % 251) as u8);
            let frame = Plane::from_vec(values.collect(), 20, 12, channels).unwrap();
            let (mut mask, mut confidence) = (Plane::default(), Plane::default());
            TrustEstimator::default()
                .judge([frame.view(); 2], [&flow; 2], &matches, &mut mask, &mut confidence)
                .unwrap();
            (mask, confidence)
        };
        assert!(judged(1).1.row(5)[5] > 0.5);
        assert!(judged(2) == judged(1) && judged(4) == judged(1));
    }
}
