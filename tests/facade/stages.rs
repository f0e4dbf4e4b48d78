use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use pgmflow::stages::{
    FeatureStage, InterpolationStage, MatchingStage, NoRefinement, Pair, Purpose, RefinementStage,
    StageError, VettingStage,
};
use pgmflow::{Config, Error, Estimator, FlowField, Match, Plane, Preset, Simd, View};
use pgmflow_scenes::Scene;

use crate::common::{aee, frame, pair};

/// Plain colours as features. Counts the full-size frames that it is asked about.
struct Colours(Arc<AtomicUsize>);

impl FeatureStage for Colours {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        purpose: Purpose,
        features: &mut Plane<u8>,
    ) -> Result<(), StageError> {
        self.0.fetch_add(usize::from(purpose.level() == 0), Ordering::Relaxed);
        *features = image.to_plane();
        Ok(())
    }
}

#[test]
fn own_features_are_used_and_made_once_for_each_frame_of_a_sequence() {
    let (scene, count) = (Scene::translation(120, 90, [7.0, -3.0]), Arc::new(AtomicUsize::new(0)));
    let mut estimator = Estimator::new(Preset::PgmG).with_features(Colours(count.clone()));
    for time in 0..3 {
        let flow = estimator.estimate(frame(&scene.frame(time)), frame(&scene.frame(time + 1))).unwrap();
        assert!(aee(&flow, &scene.flow(time)) < 0.2);
    }
    assert_eq!(count.load(Ordering::Relaxed), 4);
}

#[test]
fn only_an_estimator_of_built_in_stages_has_a_twin() {
    let plain = || Estimator::from_config(Config::new(Preset::Fast).with_seed(7)).with_simd(Simd::PORTABLE);
    let twin = plain().twin().unwrap();
    assert_eq!((twin.config(), twin.simd()), (plain().config(), Simd::PORTABLE));
    assert!(plain().with_features(Colours(Arc::default())).twin().is_none());
    assert!(plain().with_refinement(NoRefinement).twin().is_none());
}

struct Given(Vec<Match>);

impl MatchingStage for Given {
    fn find(&mut self, _: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        matches.extend(&self.0);
        Ok(())
    }
}

struct FirstMatchEverywhere;

impl InterpolationStage for FirstMatchEverywhere {
    fn interpolate(
        &mut self,
        _: Pair<'_>,
        _: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        flow.as_mut_slice().fill(matches[0].flow());
        Ok(())
    }
}

#[test]
fn own_matches_reach_an_own_interpolation_without_those_outside() {
    let image = Plane::<u8>::new(9, 9, 1);
    let matches = vec![Match::new([1.0, 1.0], [50.0, 1.0]), Match::new([1.0, 1.0], [4.0, 3.0])];
    let mut estimator = Estimator::default()
        .with_matching(Given(matches))
        .with_interpolation(FirstMatchEverywhere)
        .with_refinement(NoRefinement);
    assert_eq!(
        estimator.estimate(frame(&image), frame(&image)).unwrap(),
        FlowField::from_fn(9, 9, |_, _| [3.0, 2.0])
    );
}

#[test]
fn without_matches_refinement_goes_on_from_zero_with_no_confidence() {
    let scene = Scene::translation(96, 64, [0.4, 0.0]);
    let [first, second] = pair(&scene);
    let analysis = Estimator::new(Preset::Best)
        .with_matching(Given(Vec::new()))
        .analyze(frame(&first), frame(&second))
        .unwrap();
    assert!(aee(analysis.flow(), &scene.flow(0)) < 0.3);
    assert!(analysis.confidence().rows().flatten().all(|&sure| sure == 0.0));
}

struct Broken;

impl RefinementStage for Broken {
    fn refine(&mut self, _: Pair<'_>, _: &mut FlowField) -> Result<(), StageError> {
        Err("out of luck".into())
    }
}

impl FeatureStage for Broken {
    fn describe(&mut self, _: View<'_, u8>, _: Purpose, features: &mut Plane<u8>) -> Result<(), StageError> {
        features.reshape(2, 2, 1);
        Ok(())
    }
}

#[test]
fn a_failing_or_misbehaving_stage_is_named() {
    let image = Plane::<u8>::new(9, 9, 1);
    let error =
        Estimator::default().with_refinement(Broken).estimate(frame(&image), frame(&image)).unwrap_err();
    assert_eq!(error.to_string(), "the refinement stage failed: out of luck");
    let error =
        Estimator::default().with_features(Broken).estimate(frame(&image), frame(&image)).unwrap_err();
    assert!(matches!(error, Error::Stage { stage: "features", .. }), "{error}");
}

struct PanicsOnce(bool);

impl VettingStage for PanicsOnce {
    fn vet(&mut self, _: Pair<'_>, _: &mut Vec<Match>) -> Result<(), StageError> {
        assert!(!std::mem::take(&mut self.0));
        Ok(())
    }
}

#[test]
fn an_estimator_is_as_good_as_new_after_a_stage_has_panicked() {
    let [first, second] = pair(&Scene::demo(160, 100));
    let [mut tried, mut new] =
        [true, false].map(|panics| Estimator::new(Preset::Best).with_vetting(PanicsOnce(panics)));
    let estimate = |estimator: &mut Estimator| estimator.estimate(frame(&first), frame(&second)).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| estimate(&mut tried))).is_err());
    assert!(estimate(&mut tried) == estimate(&mut new));
}
