use pgmflow::{Estimator, FlowField, FrameView, Plane, Preset, Sample, metrics};
use pgmflow_scenes::Scene;

pub const PLAIN_STAGES: &str =
    "vetting.enabled = false\nrepair.enabled = false\nfusion.rivals = []\nrecovery.enabled = false";

pub fn frame<T: Sample>(plane: &Plane<T>) -> FrameView<'_> {
    FrameView::from_view(plane.view()).unwrap()
}

pub fn pair(scene: &Scene) -> [Plane<u8>; 2] {
    [scene.frame(0), scene.frame(1)]
}

pub fn estimate<T: Sample>(preset: Preset, [first, second]: &[Plane<T>; 2]) -> FlowField {
    Estimator::new(preset).estimate(frame(first), frame(second)).unwrap()
}

pub fn aee(estimate: &FlowField, truth: &FlowField) -> f64 {
    metrics::score(estimate, truth).unwrap().aee()
}

/// The truth, unknown where the first frame's pixel cannot be seen in the second.
pub fn visible_truth(scene: &Scene) -> FlowField {
    let (mut truth, occlusion) = (scene.flow(0), scene.occlusion(0));
    truth
        .as_mut_slice()
        .iter_mut()
        .zip(occlusion.as_slice())
        .filter(|(_, hidden)| **hidden != 0)
        .for_each(|(vector, _)| *vector = FlowField::UNKNOWN);
    truth
}

/// Rewrites each pixel, with any number of channels.
pub fn map_pixels<T: Copy, const N: usize>(plane: &Plane<u8>, map: impl Fn([u8; 3]) -> [T; N]) -> Plane<T> {
    let values = plane.as_slice().as_chunks().0.iter().flat_map(|&pixel| map(pixel));
    Plane::from_vec(values.collect(), plane.width(), plane.height(), N).unwrap()
}
