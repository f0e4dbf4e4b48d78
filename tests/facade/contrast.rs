//! Frames that use few of the grey levels.

use pgmflow::{Config, Estimator, Plane, Preset};
use pgmflow_scenes::Scene;

use crate::common::{aee, frame, map_pixels, pair};

fn in_fog(scene: &Scene) -> [Plane<u8>; 2] {
    pair(scene).map(|clear| map_pixels(&clear, |pixel| pixel.map(|level| 150 + level / 6)))
}

#[test]
fn stretching_a_foggy_pair_lowers_its_error() {
    let scenes = Vec::from_iter((0..6).map(|seed| Scene::random(320, 180, seed)));
    let error = |changes| {
        let mut estimator = Estimator::from_config(Config::default().with_toml(changes).unwrap());
        let errors = scenes.iter().map(|scene| {
            let [first, second] = in_fog(scene);
            aee(&estimator.estimate(frame(&first), frame(&second)).unwrap(), &scene.flow(0))
        });
        errors.sum::<f64>()
    };
    let (stretched, plain) = (error(""), error("intake.max_gain = 1.0"));
    assert!(stretched < 0.9 * plain, "{stretched} against {plain}");
}

#[test]
fn an_analysis_in_fog_has_the_flow_of_an_estimate_each_way() {
    let [first, second] = in_fog(&Scene::demo(320, 180));
    for preset in [Preset::Instant, Preset::Fast] {
        let (mut estimator, first, second) = (Estimator::new(preset), frame(&first), frame(&second));
        let analysis = estimator.analyze(first, second).unwrap();
        assert_eq!(analysis.flow().as_slice(), estimator.estimate(first, second).unwrap().as_slice());
        assert_eq!(analysis.backward().as_slice(), estimator.estimate(second, first).unwrap().as_slice());
    }
}
