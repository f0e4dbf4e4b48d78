use pgmflow::{Config, Estimator, Preset, Simd};
use pgmflow_scenes::Scene;

use crate::common::{estimate, frame, pair};

const KINDS: [Preset; 6] =
    [Preset::Instant, Preset::Fast, Preset::Balanced, Preset::Best, Preset::PgmC, Preset::PgmG3];

#[test]
fn threads_and_instruction_sets_do_not_change_a_bit() {
    let [first, second] = pair(&Scene::demo(310, 170));
    for preset in KINDS {
        let mut results =
            Simd::available().zip([3, 1, 2]).chain([(Simd::detect(), 7)]).map(|(simd, threads)| {
                let mut estimator = Estimator::new(preset).with_simd(simd);
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let flow = pool.install(|| estimator.estimate(frame(&first), frame(&second))).unwrap();
                (
                    flow.as_slice().as_flattened().iter().map(|value| value.to_bits()).collect::<Vec<_>>(),
                    estimator.matches().to_vec(),
                )
            });
        let expected = results.next().unwrap();
        assert!(results.all(|result| result == expected), "{preset}");
    }
}

#[test]
fn a_reused_estimator_gives_what_a_fresh_one_gives() {
    let (large, small) = (Scene::demo(200, 130), Scene::random(57, 91, 3));
    let (a, b, c) = (large.frame(0), large.frame(1), large.frame(2));
    // A sequence, a step back, a repeat, and changes of size.
    let pairs = [
        [a.clone(), b.clone()],
        [b.clone(), c.clone()],
        [c, b.clone()],
        [b.clone(), b.clone()],
        pair(&small),
        [a, b],
    ];
    for preset in KINDS {
        let mut estimator = Estimator::new(preset);
        for (index, frames) in pairs.iter().enumerate() {
            let (first, second) = (frame(&frames[0]), frame(&frames[1]));
            let flow = if index == 1 {
                estimator.analyze(first, second).unwrap().flow().clone()
            } else {
                estimator.estimate(first, second).unwrap()
            };
            assert_eq!(flow, estimate(preset, frames), "{preset}, pair {index}");
        }
    }
}

#[test]
fn estimators_that_share_a_pool_do_not_disturb_each_other() {
    use rayon::prelude::*;
    let frames = pair(&Scene::demo(160, 100));
    let together: Vec<_> = KINDS.par_iter().map(|&preset| estimate(preset, &frames)).collect();
    assert_eq!(together, KINDS.map(|preset| estimate(preset, &frames)));
}

#[test]
fn the_seed_reaches_the_random_search() {
    let [first, second] = pair(&Scene::demo(160, 100));
    let [a, b] = [1, u64::MAX].map(|seed| {
        Estimator::from_config(Config::new(Preset::PgmG).with_seed(seed))
            .find_matches(frame(&first), frame(&second))
            .unwrap()
    });
    assert_ne!(a, b);
}
