use pgmflow::{Estimator, FlowField, Preset};
use pgmflow_scenes::Scene;

use crate::common::{aee, estimate, frame, pair, visible_truth};

const OURS: [Preset; 3] = [Preset::Fast, Preset::Balanced, Preset::Best];

#[track_caller]
fn assert_errors(scene: &Scene, truth: &FlowField, presets: &[Preset], limit: impl Fn(Preset) -> f64) {
    let frames = pair(scene);
    let errors: Vec<_> =
        presets.iter().map(|&preset| (preset, aee(&estimate(preset, &frames), truth))).collect();
    assert!(errors.iter().all(|&(preset, error)| error < limit(preset)), "{errors:?}");
}

#[test]
fn every_preset_follows_a_motion_of_150_pixels() {
    let scene = Scene::translation(400, 160, [150.3, -12.6]);
    assert_errors(&scene, &visible_truth(&scene), Preset::ALL, |_| 0.25);
}

#[test]
fn every_preset_follows_zoom_and_rotation() {
    let scene = Scene::affine(256, 160, [[1.05, -0.04, 2.0], [0.04, 1.05, -9.0]]);
    assert_errors(&scene, &visible_truth(&scene), Preset::ALL, |_| 0.25);
}

#[test]
fn our_presets_keep_objects_apart() {
    let scene = Scene::demo(640, 360);
    assert_errors(&scene, &scene.flow(0), &OURS, |_| 2.0);
}

#[test]
fn flat_regions_take_the_motion_of_their_outlines() {
    let scene = Scene::textureless(640, 360);
    assert_errors(&scene, &scene.flow(0), &OURS, |_| 1.0);
}

#[test]
fn occlusion_and_confidence_agree_with_the_scene() {
    let scene = Scene::demo(640, 360);
    let ([first, second], truth) = (pair(&scene), scene.flow(0));
    let mut estimator = Estimator::default();
    let analysis = estimator.analyze(frame(&first), frame(&second)).unwrap();
    assert_eq!(*analysis.flow(), estimator.estimate(frame(&first), frame(&second)).unwrap());
    assert_eq!(*analysis.backward(), estimator.estimate(frame(&second), frame(&first)).unwrap());

    let (found, hidden) = (analysis.occlusion().to_plane(), scene.occlusion(0));
    let count = |test: fn(u8, u8) -> bool| {
        found.as_slice().iter().zip(hidden.as_slice()).filter(|&(&a, &b)| test(a, b)).count() as f64
    };
    let f1 = 2.0 * count(|a, b| a > 0 && b > 0) / (count(|a, _| a > 0) + count(|_, b| b > 0));
    assert!(f1 > 0.8, "{f1}");

    let confidence = analysis.confidence().to_plane().into_vec();
    let mut sorted = confidence.clone();
    sorted.sort_by(f32::total_cmp);
    let mut surest = truth.clone();
    surest
        .as_mut_slice()
        .iter_mut()
        .zip(confidence)
        .filter(|(_, sure)| *sure < sorted[sorted.len() / 5])
        .for_each(|(vector, _)| *vector = FlowField::UNKNOWN);
    assert!(aee(analysis.flow(), &surest) < 0.5 * aee(analysis.flow(), &truth));
}
