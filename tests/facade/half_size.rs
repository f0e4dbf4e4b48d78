//! Stages that work at half size, behind an estimator that does not show it.

use pgmflow::stages::{FixedEdges, NoRefinement};
use pgmflow::{ChannelOrder, Config, Error, Estimator, FlowField, Match, Plane, Preset};
use pgmflow_scenes::{Footage, Scene};

use crate::common::{aee, estimate, frame, map_pixels, pair, visible_truth};

/// Odd both ways, and large enough to be halved.
const SIZE: (usize, usize) = (301, 171);

fn scene() -> Scene {
    Scene::affine(SIZE.0, SIZE.1, [[1.02, 0.0, 7.0], [0.0, 1.02, -5.0]])
}

#[test]
fn matches_go_out_and_come_in_at_the_size_of_the_frames() {
    let ([first, second], truth) = (pair(&scene()), scene().flow(0));
    for config in ["", "matching.rematches = 1"].map(|text| Config::new(Preset::Instant).with_toml(text)) {
        let mut estimator = Estimator::from_config(config.unwrap());
        let matches = estimator.find_matches(frame(&first), frame(&second)).unwrap();
        let is_right = |found: &&Match| {
            let ([u, v], wanted) = (found.flow(), pgmflow::sample(&truth, found.first()).unwrap());
            (u - wanted[0]).hypot(v - wanted[1]) < 1.0
        };
        assert!(10 * matches.iter().filter(is_right).count() > 9 * matches.len());
        assert!(matches.iter().all(|found| found.is_inside(SIZE.0, SIZE.1)));
        assert!(matches.iter().any(|found| found.first()[0] > 250.0));
        let flow = estimator.interpolate(frame(&first), frame(&second), &matches).unwrap();
        assert_eq!(estimator.matches(), matches);
        assert!(flow == estimator.estimate(frame(&first), frame(&second)).unwrap());
        assert!(aee(&flow, &visible_truth(&scene())) < 0.25);
    }
}

#[test]
fn every_form_of_a_frame_gives_the_same_flow() {
    let frames = pair(&scene());
    let expected = estimate(Preset::Instant, &frames);
    let words =
        frames.each_ref().map(|plane| map_pixels(plane, |pixel| pixel.map(|value| 257 * u16::from(value))));
    assert!(estimate(Preset::Instant, &words) == expected);
    let reversed = frames.each_ref().map(|plane| map_pixels(plane, |[r, g, b]| [b, g, r]));
    let [first, second] = reversed.each_ref().map(|plane| frame(plane).with_order(ChannelOrder::Bgr));
    assert!(Estimator::new(Preset::Instant).estimate(first, second).unwrap() == expected);
}

#[test]
fn a_mask_holds_to_the_pixel() {
    let [first, second] = pair(&scene());
    let mask = Plane::from_fn(SIZE.0, SIZE.1, |x, y| u8::from(!((101..150).contains(&x) && y % 50 > 8)));
    let masked = frame(&first).with_mask(mask.view()).unwrap();
    let flow = Estimator::new(Preset::Instant).estimate(masked, frame(&second)).unwrap();
    let mut known = flow.as_slice().iter().zip(mask.as_slice());
    assert!(known.all(|(&vector, &used)| FlowField::is_known(vector) == (used != 0)));
    let mut truth = visible_truth(&scene());
    let hidden = truth.as_mut_slice().iter_mut().zip(mask.as_slice()).filter(|(_, used)| **used == 0);
    hidden.for_each(|(vector, _)| *vector = FlowField::UNKNOWN);
    assert!(aee(&flow, &truth) < 0.3, "{}", aee(&flow, &truth));
}

#[test]
fn an_edge_map_of_the_whole_frame_parts_two_motions() {
    let image = Plane::<u8>::new(SIZE.0, SIZE.1, 1);
    let shifted = |x: f32, y: u8, u: f32| Match::new([x, y.into()], [x + u, y.into()]);
    let matches = Vec::from_iter((0..170).flat_map(|y| [shifted(20.0, y, 8.0), shifted(280.0, y, -8.0)]));
    let flow = |width: usize| {
        let wall = Plane::from_fn(width, SIZE.1, |x, _| f32::from(u8::from((97..103).contains(&x))));
        let estimator = Estimator::new(Preset::Instant).with_edges(FixedEdges::new(wall));
        estimator.with_refinement(NoRefinement).interpolate(frame(&image), frame(&image), &matches)
    };
    let parted = flow(SIZE.0).unwrap();
    assert!(
        parted.at(80, 85)[0] > 7.0 && parted.at(120, 85)[0] < -7.0,
        "{:?}",
        [parted.at(80, 85), parted.at(120, 85)]
    );
    assert!(matches!(flow(200), Err(Error::EdgeSize { frame: SIZE, .. })));
}

#[test]
fn occlusion_and_cuts_are_found() {
    let scene = Scene::demo(640, 360);
    let ([first, second], mut estimator) = (pair(&scene), Estimator::new(Preset::Instant));
    let analysis = estimator.analyze(frame(&first), frame(&second)).unwrap();
    assert!(*analysis.flow() == estimator.estimate(frame(&first), frame(&second)).unwrap());
    assert!(!estimator.is_unrelated());
    let (found, hidden) = (analysis.occlusion().to_plane(), scene.occlusion(0));
    let pixels = || found.as_slice().iter().zip(hidden.as_slice()).map(|(&a, &b)| [a > 0, b > 0]);
    let both = pixels().filter(|&marks| marks == [true; 2]).count() as f64;
    let f1 = 2.0 * both / pixels().flatten().filter(|&mark| mark).count() as f64;
    assert!(f1 > 0.7, "{f1}");

    estimator.estimate(frame(&first), frame(&Scene::random(640, 360, 1).frame(0))).unwrap();
    assert!(estimator.is_unrelated());
}

#[test]
fn no_motion_is_invented() {
    for kind in [Footage::Wall, Footage::Night, Footage::Blocks, Footage::Letterbox] {
        let scene = Scene::footage(kind, 400, 256, 0);
        let error = aee(&estimate(Preset::Instant, &pair(&scene)), &scene.subject(0));
        assert!(error < 1.0, "{kind:?}: {error}");
    }
}
