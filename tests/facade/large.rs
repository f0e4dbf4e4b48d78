//! Frames past `intake.large_pixels`, which start small and are refined on the way up.

use pgmflow::builtin::Refinement;
use pgmflow::{Config, Estimator, Preset};
use pgmflow_scenes::Scene;

use crate::common::{aee, estimate, frame, pair, visible_truth};

fn scene() -> Scene {
    Scene::affine(603, 341, [[1.02, 0.0, 27.3], [0.0, 1.02, -15.6]])
}

fn config(preset: Preset) -> Config {
    Config::new(preset).with_toml("intake.large_pixels = 40_000").unwrap()
}

#[test]
fn the_flow_regains_the_precision_of_the_whole_size() {
    let (frames, truth) = (pair(&scene()), visible_truth(&scene()));
    for (preset, limit) in [(Preset::Instant, 0.2), (Preset::Fast, 0.1), (Preset::Balanced, 0.1)] {
        let mut estimator = Estimator::from_config(config(preset));
        let flow = estimator.analyze(frame(&frames[0]), frame(&frames[1])).unwrap().flow().clone();
        assert!(aee(&flow, &truth) < limit, "{preset}: {}", aee(&flow, &truth));
        assert!(flow != estimate(preset, &frames));
        assert!(flow == estimator.estimate(frame(&frames[0]), frame(&frames[1])).unwrap());

        let matches = estimator.matches().to_vec();
        assert!(matches.iter().all(|found| found.is_inside(603, 341)));
        assert!(matches.iter().any(|found| found.first()[0] > 500.0));
        assert!(flow == estimator.interpolate(frame(&frames[0]), frame(&frames[1]), &matches).unwrap());
    }
}

#[test]
fn a_replaced_stage_gets_the_whole_frames() {
    let (frames, config) = (pair(&scene()), config(Preset::Fast));
    let mut estimator = Estimator::from_config(config.clone()).with_refinement(Refinement::new(&config));
    assert!(
        estimator.estimate(frame(&frames[0]), frame(&frames[1])).unwrap() == estimate(Preset::Fast, &frames)
    );
}
