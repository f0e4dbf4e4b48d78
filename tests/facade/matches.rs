//! Matches and edges that come from elsewhere.

use pgmflow::stages::{FixedEdges, NoRefinement};
use pgmflow::{Error, Estimator, FlowField, Match, Plane, Preset};
use pgmflow_scenes::Scene;

use crate::common::{aee, frame, pair};

#[test]
fn matching_and_then_interpolating_is_estimating() {
    let [first, second] = pair(&Scene::demo(200, 120));
    for &preset in Preset::ALL {
        let mut estimator = Estimator::new(preset);
        let matches = estimator.find_matches(frame(&first), frame(&second)).unwrap();
        let flow = estimator.interpolate(frame(&first), frame(&second), &matches).unwrap();
        assert_eq!(flow, estimator.estimate(frame(&first), frame(&second)).unwrap(), "{preset}");
        assert_eq!(estimator.matches(), matches);
    }
}

#[test]
fn three_hundred_thousand_matches_of_one_motion_give_that_motion() {
    let image = Scene::translation(640, 480, [0.0; 2]).frame(0);
    let truth = FlowField::from_fn(640, 480, |x, y| {
        [3.0 - 0.01 * x as f32 + 0.002 * y as f32, 2.0 - 0.01 * y as f32]
    });
    let at = |pixel: usize| {
        let (x, y, [u, v]) = ((pixel % 640) as f32, (pixel / 640) as f32, truth.as_slice()[pixel]);
        Match::new([x, y], [x + u, y + v])
    };
    let matches: Vec<_> = (0..300_000).map(at).collect();
    for preset in [Preset::Fast, Preset::Balanced, Preset::Best, Preset::PgmC] {
        let flow = Estimator::new(preset)
            .with_refinement(NoRefinement)
            .interpolate(frame(&image), frame(&image), &matches)
            .unwrap();
        assert!(aee(&flow, &truth) < 0.02, "{preset}: {}", aee(&flow, &truth));
    }
}

#[test]
fn a_single_match_is_enough_and_none_is_an_error() {
    let scene = Scene::translation(96, 64, [5.0, 2.0]);
    let [first, second] = pair(&scene);
    let unusable = [Match::new([f32::NAN, 1.0], [1.0, 1.0]), Match::new([1.0, 1.0], [96.0, 1.0])];
    for &preset in Preset::ALL {
        let mut estimator = Estimator::new(preset);
        assert!(matches!(
            estimator.interpolate(frame(&first), frame(&second), &unusable),
            Err(Error::NoMatches)
        ));
        let matches = [unusable[0], Match::new([40.0, 30.0], [45.0, 32.0]), unusable[1]];
        assert!(
            aee(&estimator.interpolate(frame(&first), frame(&second), &matches).unwrap(), &scene.flow(0))
                < 0.1,
            "{preset}"
        );
    }
}

#[test]
fn an_edge_map_of_another_size_is_refused_with_both_sizes() {
    let image = Plane::<u8>::new(20, 10, 1);
    let error = Estimator::default()
        .with_edges(FixedEdges::new(Plane::new(10, 20, 1)))
        .estimate(frame(&image), frame(&image))
        .unwrap_err();
    assert_eq!(error.to_string(), "the edge map is 10 x 20, but the frames are 20 x 10");
}

#[test]
fn any_edge_values_give_finite_flow() {
    let scene = Scene::translation(96, 64, [5.0, 2.0]);
    let [first, second] = pair(&scene);
    let edges = Plane::from_fn(96, 64, |x, y| [f32::NAN, -3.0, f32::INFINITY, 0.0, 7.0][(x / 9 + y / 7) % 5]);
    for preset in [Preset::Balanced, Preset::PgmC] {
        let flow = Estimator::new(preset)
            .with_edges(FixedEdges::new(edges.clone()))
            .estimate(frame(&first), frame(&second))
            .unwrap();
        assert!(flow.as_slice().iter().all(|&vector| FlowField::is_known(vector)));
    }
}
