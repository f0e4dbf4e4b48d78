use pgmflow_core::support::random_bits;
use pgmflow_core::{FlowField, Match, Plane, Simd};

use crate::{EdgeDetector, EdgeParams, Epic, EpicParams, Piecewise, PiecewiseParams};

const WIDTH: usize = 150;
const HEIGHT: usize = 100;

fn texture() -> Plane<u8> {
    Plane::from_fn(WIDTH, HEIGHT, |x, y| random_bits(0, x as u64, y as u64) as u8)
}

fn grid(step: usize, flow: impl Fn(f32, f32) -> Option<[f32; 2]>) -> Vec<Match> {
    let points =
        (0..HEIGHT).step_by(step).flat_map(|y| (0..WIDTH).step_by(step).map(move |x| (x as f32, y as f32)));
    points.filter_map(|(x, y)| flow(x, y).map(|[u, v]| Match::new([x, y], [x + u, y + v]))).collect()
}

/// The result of EpicFlow and of the piecewise method, each checked to be the same on all instruction sets.
fn interpolate(first: &Plane<u8>, edges: &Plane<f32>, matches: &[Match]) -> [FlowField; 2] {
    let results = Simd::available().map(|simd| {
        let mut flows = [FlowField::default(), FlowField::default()];
        let (mut epic, mut piecewise) =
            (Epic::new(EpicParams::default()).unwrap(), Piecewise::new(PiecewiseParams::default()).unwrap());
        epic.set_simd(simd);
        piecewise.set_simd(simd);
        epic.interpolate(first.view(), edges.view(), matches, &mut flows[0]).unwrap();
        piecewise.interpolate(edges.view(), matches, &mut flows[1]).unwrap();
        flows
    });
    results
        .reduce(|all, next| {
            assert_eq!(all, next);
            all
        })
        .unwrap()
}

fn without_edges(matches: &[Match]) -> [FlowField; 2] {
    interpolate(&texture(), &Plane::new(WIDTH, HEIGHT, 1), matches)
}

#[track_caller]
fn assert_near(flows: &[FlowField], tolerance: f32, truth: impl Fn(f32, f32) -> Option<[f32; 2]>) {
    for (method, flow) in flows.iter().enumerate() {
        for (x, y) in (0..WIDTH * HEIGHT).map(|pixel| (pixel % WIDTH, pixel / WIDTH)) {
            let (found, Some(truth)) = (flow.at(x, y), truth(x as f32, y as f32)) else { continue };
            assert!(
                (found[0] - truth[0]).hypot(found[1] - truth[1]) <= tolerance,
                "method {method} at {x}, {y}: {found:?}, not {truth:?}"
            );
        }
    }
}

fn affine(x: f32, y: f32) -> Option<[f32; 2]> {
    Some([3.0 - 0.04 * x + 0.02 * y, 2.0 + 0.01 * x - 0.05 * y])
}

#[test]
fn interpolating_again_is_interpolating_afresh() {
    let edges = Plane::from_fn(90, 70, |x, y| if x == 40 || y == 30 { 1.0 } else { 0.0 });
    let moved = |x: f32, y: f32, by: f32| Match::new([x, y], [x + by, y]);
    let (earlier, later) = ([moved(5.0, 5.0, 9.0)], [moved(10.0, 10.0, 1.0), moved(70.0, 50.0, -6.0)]);
    let new = || Piecewise::new(PiecewiseParams::default()).unwrap();
    let (mut reused, mut again, mut afresh) = (new(), FlowField::default(), FlowField::default());
    reused.interpolate_again(&[moved(0.0, 0.0, 0.0)], &mut again);
    assert_eq!(again, FlowField::new(1, 1));

    reused.interpolate(edges.view(), &earlier, &mut again).unwrap();
    reused.interpolate_again(&later, &mut again);
    new().interpolate(edges.view(), &later, &mut afresh).unwrap();
    assert_eq!(again, afresh);

    let (mut early, mut after_cut) = (new(), FlowField::default());
    early.cut(edges.view()).unwrap();
    early.interpolate_again(&later, &mut after_cut);
    assert_eq!(after_cut, afresh);
}

#[test]
fn an_affine_field_is_rebuilt_across_a_hole() {
    let matches = grid(3, |x, y| affine(x, y).filter(|_| (x - 75.0).hypot(y - 50.0) > 25.0));
    assert_near(&without_edges(&matches), 0.03, affine);
}

#[test]
fn scattered_wrong_matches_are_ignored() {
    let wrong = |x: f32, y: f32| random_bits(4, x as u64, y as u64).is_multiple_of(40);
    let matches = grid(3, |x, y| if wrong(x, y) { Some([15.0, -12.0]) } else { affine(x, y) });
    assert_near(&without_edges(&matches), 0.1, affine);
}

#[test]
fn sparing_models_with_enough_support_lets_no_wrong_matches_through() {
    let wrong = |x: f32, y: f32| (x - 75.0).hypot(y - 50.0) < 9.0;
    let matches = grid(3, |x, y| if wrong(x, y) { Some([15.0, -12.0]) } else { affine(x, y) });
    let flows = [0.75, 1.0].map(|enough| {
        let (params, mut flow) = (PiecewiseParams { enough, ..Default::default() }, FlowField::default());
        Piecewise::new(params)
            .unwrap()
            .interpolate(Plane::new(WIDTH, HEIGHT, 1).view(), &matches, &mut flow)
            .unwrap();
        flow
    });
    assert!(flows[0] != flows[1]);
    assert_near(&flows, 0.3, affine);
}

#[test]
fn sparse_matches_give_epicflow_weighted_means() {
    // A mean cannot leave the range of its values, which an affine model would do in the empty right half.
    let matches = grid(10, |x, _| (x <= 70.0).then_some([0.05 * x, 0.0]));
    let [epic, piecewise] = without_edges(&matches);
    assert!(epic.at(WIDTH - 1, 50)[0] <= 3.5);
    assert!((piecewise.at(WIDTH - 1, 50)[0] - 7.45).abs() < 0.2);
}

#[test]
fn motion_changes_at_the_edge_and_not_midway_between_the_matches() {
    let edges = Plane::from_fn(WIDTH, HEIGHT, |x, _| if (60..64).contains(&x) { 1.0 } else { 0.0 });
    let sides =
        |x: f32, _| (!(59.0..65.0).contains(&x)).then_some(if x < 60.0 { [6.0, 0.0] } else { [-6.0, 0.0] });
    let matches = grid(3, |x, y| sides(x, y).filter(|_| !(55.0..95.0).contains(&x)));
    assert_near(&interpolate(&texture(), &edges, &matches), 0.5, sides);
}

#[test]
fn epicflow_drops_matches_on_flat_ground() {
    let half_flat =
        Plane::from_fn(
            WIDTH,
            HEIGHT,
            |x, y| if x < 75 { random_bits(0, x as u64, y as u64) as u8 } else { 90 },
        );
    let matches = grid(3, |x, _| Some(if x < 90.0 { [1.0, 0.0] } else { [-2.0, 0.0] }));
    assert_near(&interpolate(&half_flat, &Plane::new(WIDTH, HEIGHT, 1), &matches)[..1], 0.01, |_, _| {
        Some([1.0, 0.0])
    });
}

#[test]
fn too_few_matches_for_a_plane_give_a_simpler_model() {
    let at = |x: f32, y: f32| Match::new([x, y], [x + 2.0, y - 1.0]);
    let on_a_line: Vec<_> =
        (0..600).map(|index| at(10.0 + 0.1 * index as f32, 10.0 + 0.1 * index as f32)).collect();
    for matches in
        [vec![at(5.0, 5.0)], vec![at(5.0, 5.0), at(99.0, 70.0)], vec![at(20.0, 20.0); 900], on_a_line]
    {
        assert_near(&without_edges(&matches), 0.01, |_, _| Some([2.0, -1.0]));
    }
    assert_near(&without_edges(&[at(f32::NAN, 3.0), at(500.0, 3.0)]), 0.0, |_, _| Some([0.0, 0.0]));
}

#[test]
fn an_edge_is_found_in_the_dark_and_between_colours_of_one_brightness() {
    for (left, right) in [([10, 10, 10], [30, 30, 30]), ([140, 100, 120], [100, 140, 120])] {
        let pixels = (0..WIDTH * HEIGHT).flat_map(|pixel| if pixel % WIDTH < 70 { left } else { right });
        let image = Plane::from_vec(pixels.collect(), WIDTH, HEIGHT, 3).unwrap();
        for simd in Simd::available() {
            let (mut detector, mut edges) =
                (EdgeDetector::new(EdgeParams::default()).unwrap(), Plane::default());
            detector.set_simd(simd);
            detector.detect(image.view(), &mut edges).unwrap();
            let row = edges.row(50);
            assert!(row[69] > 0.2 && row[70] > 0.2 && row[60] < 1e-6 && row[80] < 1e-6, "{:?}", &row[60..81]);
        }
    }
}

#[test]
fn a_sliver_of_a_superpixel_at_the_rim_gets_a_model() {
    // Edges that push the seeds of the last two columns towards each other.
    for width in 8..40 {
        let edges = Plane::from_fn(width, 9, |x, _| if x + 3 == width { 0.0 } else { 0.5 });
        let (mut piecewise, mut flow) = (
            Piecewise::new(PiecewiseParams { cell_size: 8, ..PiecewiseParams::default() }).unwrap(),
            FlowField::default(),
        );
        piecewise.interpolate(edges.view(), &[Match::new([1.0, 1.0], [2.0, 3.0])], &mut flow).unwrap();
        assert!(flow.as_slice().iter().all(|[u, v]| (u - 1.0).hypot(v - 2.0) < 1e-4), "width {width}");
    }
}
