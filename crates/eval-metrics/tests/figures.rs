//! Each figure against a value worked out from its definition.

use pgmflow_core::{FlowField, Match, Plane};
use pgmflow_eval_metrics::*;

const HOLE: [f32; 2] = FlowField::UNKNOWN;

fn row(vectors: &[[f32; 2]]) -> FlowField {
    FlowField::from_vec(vectors.to_vec(), vectors.len(), 1).unwrap()
}

#[test]
fn outliers_need_more_than_their_thresholds() {
    let truth = row(&[[0.0, 0.0], [0.0, 0.0], [100.0, 0.0], [100.0, 0.0], HOLE]);
    let estimate = row(&[[3.0, 0.0], [0.0, -3.5], [104.0, 0.0], [100.0, 5.5], [9.0, 9.0]]);
    let score = score(&estimate, &truth).unwrap();
    assert_eq!((score.pixels(), score.aee(), score.out(), score.fl()), (4, 4.0, 75.0, 50.0));
}

#[test]
fn angles_are_between_vectors_with_a_third_component_of_one() {
    let angle = |a, b| score(&row(&[a]), &row(&[b])).unwrap().aae();
    assert!((angle([1.0, 0.0], [0.0, 0.0]) - 45.0).abs() < 1e-9);
    assert!((angle([1.0, 0.0], [0.0, 1.0]) - 60.0).abs() < 1e-9);
    assert_eq!(angle([0.1, 77.7], [0.1, 77.7]), 0.0);
}

#[test]
fn pooling_weighs_by_pixels() {
    let one = score(&row(&[[4.0, 0.0]]), &row(&[[0.0; 2]])).unwrap();
    let three = score(&row(&[[0.0; 2]; 3]), &row(&[[0.0; 2]; 3])).unwrap();
    assert_eq!(((one + three).aee(), (one + three).fl()), (1.0, 25.0));
}

#[test]
fn a_hole_is_never_right() {
    let (estimate, truth) = (row(&[HOLE, [1.0, 0.0]]), row(&[[1.0, 0.0]; 2]));
    let score = score(&estimate, &truth).unwrap();
    assert_eq!((score.aee(), score.out(), score.fl(), score.density()), (0.5, 50.0, 50.0, 50.0));
    assert_eq!(error_map(&estimate, &truth).unwrap().as_slice(), [f32::INFINITY, 0.0]);
    assert!(error_map(&truth, &estimate).unwrap().as_slice()[0].is_nan());
}

#[test]
fn nothing_to_compare_is_an_error() {
    let (known, unknown) = (row(&[[0.0; 2]]), row(&[HOLE]));
    assert_eq!(score(&known, &unknown), Err(MetricError::NoTruth));
    assert_eq!(score(&unknown, &known), Err(MetricError::NoEstimate));
    assert_eq!(score_where(&known, &known, |_, _| false), Ok(None));
    let error = score(&FlowField::new(2, 3), &FlowField::new(3, 2)).unwrap_err();
    assert_eq!(error.to_string(), "the estimate is 2 x 3, but the truth is 3 x 2");
}

#[test]
fn holes_take_the_lower_end_and_borders_the_nearest() {
    let middle = [HOLE, [1.0, 5.0], HOLE, [2.0, -3.0], HOLE];
    let mut flow = FlowField::from_fn(5, 3, |x, y| if y == 1 { middle[x] } else { HOLE });
    fill_holes(&mut flow);
    let filled = [[1.0, 5.0], [1.0, 5.0], [1.0, -3.0], [2.0, -3.0], [2.0, -3.0]];
    assert_eq!(flow, FlowField::from_fn(5, 3, |x, _| filled[x]));
}

#[test]
fn an_empty_row_between_others_is_zero_flow_as_in_kittis_kit() {
    let mut flow = FlowField::from_fn(2, 3, |_, y| if y == 1 { HOLE } else { [1.0, 1.0] });
    fill_holes(&mut flow);
    assert_eq!(flow, FlowField::from_fn(2, 3, |_, y| if y == 1 { [0.0, 0.0] } else { [1.0, 1.0] }));
}

#[test]
fn matches_count_where_the_truth_is_known() {
    let truth = FlowField::from_fn(50, 10, |x, _| if x < 40 { [5.0, 0.0] } else { HOLE });
    let moved = |x: f32, by: f32| Match::new([x, 4.0], [x + by, 4.0]);
    let matches = [
        moved(1.0, 5.0),
        moved(2.0, 8.0),
        moved(9.6, 5.0),
        moved(25.0, 9.0),
        moved(45.0, 5.0),
        moved(-3.0, 5.0),
    ];
    let score = score_matches(&matches, &truth);
    assert_eq!((score.matches(), score.precision(), score.recall()), (4, Some(0.75), Some(0.5)));
    assert_eq!(score_matches(&[], &truth).precision(), None);
}

#[test]
fn occlusion_f1_is_the_harmonic_mean() {
    let mask = |from: usize, to: usize| Plane::from_fn(8, 1, |x, _| u8::from((from..to).contains(&x)));
    let score = score_occlusion(mask(0, 2).view(), mask(1, 5).view()).unwrap();
    assert_eq!((score.precision(), score.recall(), score.f1()), (Some(0.5), Some(0.25), Some(1.0 / 3.0)));
    assert_eq!(score_occlusion(mask(0, 0).view(), mask(0, 0).view()).unwrap().f1(), None);
}

#[test]
fn sparsification_drops_the_least_sure_and_shares_ties() {
    let (estimate, truth) = (FlowField::from_fn(5, 1, |x, _| [x as f32, 0.0]), FlowField::new(5, 1));
    let left = |levels: [f32; 5], dropped| {
        sparsification(&estimate, &truth, Plane::from_fn(5, 1, |x, _| levels[x]).view(), dropped).unwrap()
    };
    assert_eq!(left([0.9, 0.8, 0.7, 0.6, f32::NAN], 0.2), 1.5);
    assert_eq!(left([0.1, 0.8, 0.7, 0.6, 0.5], 0.2), 2.5);
    assert_eq!(left([0.5; 5], 0.2), 2.0);
    assert_eq!(left([0.1, 0.8, 0.7, 0.6, 0.5], 1.0), 1.0);
}
