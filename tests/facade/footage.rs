//! Ordinary footage: no invented motion, and no lost limb.

use pgmflow::{Config, Estimator, Plane, Preset};
use pgmflow_scenes::{Footage, Scene};

use crate::common::{PLAIN_STAGES, aee, frame, pair};

fn error(config: Config, scene: &Scene, [first, second]: &[Plane<u8>; 2]) -> f64 {
    aee(&Estimator::from_config(config).estimate(frame(first), frame(second)).unwrap(), &scene.subject(0))
}

#[test]
fn every_kind_is_right_and_owes_that_to_the_added_stages() {
    let mut failures = Vec::new();
    for &kind in Footage::ALL {
        let limit = match kind {
            Footage::Balls | Footage::Limbs | Footage::Caption | Footage::Pattern => 1.0,
            _ => 0.5,
        };
        let scenes = [0, 1].map(|seed| Scene::footage(kind, 400, 256, seed));
        let frames = scenes.each_ref().map(pair);
        let mean = |config: Config| {
            (error(config.clone(), &scenes[0], &frames[0]) + error(config, &scenes[1], &frames[1])) / 2.0
        };
        let [fast, balanced, best] =
            [Preset::Fast, Preset::Balanced, Preset::Best].map(|preset| mean(Config::new(preset)));
        let without = mean(Config::default().with_toml(PLAIN_STAGES).unwrap());
        let line = format!("{kind:?}: {fast:.2}, {balanced:.2}, {best:.2}; without {without:.2}");
        if fast > 2.0 * limit || balanced.max(best) > limit || without < 1.5 * balanced {
            failures.push(line);
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn only_a_cut_is_unrelated() {
    let shot = |seed| Scene::random(320, 200, seed).frame(0);
    let blank = |grey: u8| Plane::from_vec(vec![grey; 3 * 320 * 200], 320, 200, 3).unwrap();
    let related =
        [Footage::Wall, Footage::Night, Footage::Blocks].map(|kind| pair(&Scene::footage(kind, 320, 200, 0)));
    let related = related.into_iter().chain([pair(&Scene::demo(320, 200)), [blank(0), blank(90)]]);
    let cuts = [
        [shot(1), shot(2)],
        [shot(3), Scene::demo(320, 200).frame(0)],
        [blank(0), shot(1)],
        [1, 2].map(|seed| Scene::footage(Footage::Letterbox, 320, 200, seed).frame(0)),
    ];
    let mut estimators = [Preset::Balanced, Preset::PgmG3].map(Estimator::new);
    for (index, ([first, second], is_cut)) in
        cuts.map(|pair| (pair, true)).into_iter().chain(related.map(|pair| (pair, false))).enumerate()
    {
        for estimator in &mut estimators {
            estimator.estimate(frame(&first), frame(&second)).unwrap();
            assert_eq!(estimator.is_unrelated(), is_cut, "pair {index}");
        }
    }
}
