use pgmflow::builtin::{Edges, Features, Interpolation, Matching, Recovery, Refinement, Repair, Vetting};
use pgmflow::stages::{EdgeStage, InterpolationStage, MatchingStage, Pair, RefinementStage, StageError};
use pgmflow::{Config, Estimator, FlowField, Match, Plane, Preset};
use pgmflow_scenes::Scene;

use crate::common::{aee, estimate, frame, pair};

#[test]
fn a_built_in_stage_that_is_passed_back_changes_no_byte() {
    let frames = pair(&Scene::demo(120, 80));
    for &preset in Preset::ALL {
        let (config, expected) = (Config::new(preset), estimate(preset, &frames));
        let plain = || Estimator::new(preset);
        let estimators = [
            plain().with_features(Features::new(&config)),
            plain().with_matching(Matching::new(&config)),
            plain().with_vetting(Vetting::new(&config)),
            plain().with_repair(Repair::new(&config)),
            plain().with_recovery(Recovery::new(&config)),
            plain().with_edges(Edges::new(&config)),
            plain().with_interpolation(Interpolation::new(&config)),
            plain().with_refinement(Refinement::new(&config)),
        ];
        for (index, mut estimator) in estimators.into_iter().enumerate() {
            let flow = estimator.estimate(frame(&frames[0]), frame(&frames[1])).unwrap();
            assert!(flow == expected, "{preset}, stage {index}");
        }
    }
}

/// Has no rematches of its own.
struct FindOnly(Matching);

impl MatchingStage for FindOnly {
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        self.0.find(pair, matches)
    }
}

#[test]
fn an_own_matcher_can_have_the_built_in_rematches() {
    let ([first, second], config) = (pair(&Scene::demo(120, 80)), Config::new(Preset::Best));
    let matches = |mut estimator: Estimator| estimator.find_matches(frame(&first), frame(&second)).unwrap();
    let (best, own) = (|| Estimator::new(Preset::Best), || FindOnly(Matching::new(&config)));
    let expected = matches(best());
    assert_eq!(matches(best().with_matching(Matching::new(&config).after(own()))), expected);
    assert!(matches(best().with_matching(own())).len() < expected.len());
}

#[test]
fn only_a_pair_that_leaves_holes_gets_rematches() {
    let mut matching = Matching::new(&Config::default());
    // The second motion takes over half of the frame out of view.
    let rematches = [3.0, 200.0, 3.0].map(|shift| {
        let [first, second] = pair(&Scene::translation(320, 160, [shift, 0.0]));
        matching.find(Pair::new(first.view(), second.view()).unwrap(), &mut Vec::new()).unwrap();
        matching.rematches()
    });
    assert!(matches!(rematches, [0, 2..=3, 0]), "{rematches:?}");
}

#[test]
fn the_stages_run_without_an_estimator() {
    let (scene, config) = (Scene::translation(120, 80, [6.3, -2.0]), Config::default());
    let [first, second] = pair(&scene);
    let pair = Pair::new(first.view(), second.view()).unwrap();
    let (mut matches, mut edges, mut flow) = (Vec::new(), Plane::default(), FlowField::default());
    Matching::new(&config).find(pair, &mut matches).unwrap();
    Edges::new(&config).detect(pair.first(), &mut edges).unwrap();
    Interpolation::new(&config).interpolate_again(pair, edges.view(), &matches, &mut flow).unwrap();
    Refinement::new(&config).refine(pair, &mut flow).unwrap();
    assert!(aee(&flow, &scene.flow(0)) < 0.2);
}

#[test]
fn inputs_that_do_not_fit_together_are_errors() {
    let [rgb, grey, small, rgba] =
        [(9, 3), (9, 1), (5, 3), (9, 4)].map(|(side, channels)| Plane::<u8>::new(side, side, channels));
    for [first, second] in [[&rgb, &grey], [&rgb, &small], [&rgba, &rgba]] {
        assert!(Pair::new(first.view(), second.view()).is_err());
    }
    let (pair, config) = (Pair::new(rgb.view(), rgb.view()).unwrap(), Config::default());
    let (edges, mut flow) = (Plane::new(5, 5, 1), FlowField::new(5, 5));
    assert!(Matching::new(&config).rematch(pair, &flow, &mut Vec::new()).is_err());
    assert!(Refinement::new(&config).refine(pair, &mut flow).is_err());
    assert!(Interpolation::new(&config).interpolate(pair, edges.view(), &[], &mut flow).is_err());
}
