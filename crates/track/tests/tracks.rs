//! Tracks against the truth of rendered scenes.

use pgmflow::{Estimator, Frame, Plane};
use pgmflow_scenes::Scene;
use pgmflow_track::{Error, Point, Tracker, Trails, corners, grid};

fn follow(points: &[[f32; 2]], frames: impl IntoIterator<Item = Frame>) -> Vec<Vec<Point>> {
    let (mut estimator, mut tracker) = (Estimator::default(), Tracker::new(points));
    frames.into_iter().map(|frame| tracker.push(&mut estimator, frame).unwrap().to_vec()).collect()
}

fn clip(scene: &Scene, count: usize) -> impl Iterator<Item = Frame> {
    (0..count).map(|t| Frame::new(scene.frame(t)).unwrap())
}

fn error(point: Point, truth: [f32; 2]) -> f32 {
    (point.position()[0] - truth[0]).hypot(point.position()[1] - truth[1])
}

#[test]
fn tracks_do_not_drift_and_know_when_they_are_hidden() {
    let scene = Scene::demo(192, 128);
    let points = grid(scene.size(), 12.try_into().unwrap());
    let tracks = follow(&points, clip(&scene, 20));
    let (mut late_errors, mut agreed) = (Vec::new(), 0);
    for (t, frame) in tracks.iter().enumerate() {
        for (&start, &point) in points.iter().zip(frame) {
            let (truth, seen) = scene.follow(start, t);
            agreed += usize::from(seen == point.is_visible());
            late_errors.extend((seen && t >= 15).then(|| error(point, truth)));
        }
    }
    late_errors.sort_by(f32::total_cmp);
    let median = late_errors[late_errors.len() / 2];
    assert!(median < 0.08, "{median}");
    assert!(agreed * 100 > 88 * 20 * points.len(), "{agreed}");
}

#[test]
fn a_point_is_picked_up_again_after_a_bar_has_passed() {
    let scene = Scene::translation(128, 64, [0.6, 0.2]);
    let bar = |t: usize| 7 * t..7 * t + 24;
    let frames = (0..16).map(|t| {
        let mut frame = scene.frame(t);
        for (x, y) in bar(t).filter(|&x| x < 128).flat_map(|x| (0..64).map(move |y| (x, y))) {
            let stripe = ((x - 7 * t) / 3 + y / 5) % 2;
            frame.row_mut(y)[3 * x..][..3].copy_from_slice(&[10, 20, 150 + 100 * stripe as u8]);
        }
        Frame::new(frame).unwrap()
    });
    let tracks = follow(&[[50.0, 30.0]], frames);
    assert!(!tracks[5][0].is_visible() && !tracks[6][0].is_visible() && !tracks[7][0].is_visible());
    for t in [2, 11, 15] {
        let off = error(tracks[t][0], scene.follow([50.0, 30.0], t).0);
        assert!(tracks[t][0].is_visible() && off < 0.15, "frame {t}: {off}");
    }
}

#[test]
fn a_point_that_leaves_the_frame_is_not_visible() {
    let tracks = follow(&[[56.0, 20.0]], clip(&Scene::translation(64, 48, [3.0, 0.0]), 5));
    let seen: Vec<bool> = tracks.iter().map(|frame| frame[0].is_visible()).collect();
    assert_eq!(seen, [true, true, true, false, false]);
}

#[test]
fn deep_frames_in_a_narrow_band_track_like_bytes() {
    let scene = Scene::translation(80, 60, [1.5, -0.5]);
    let deep = (0..5).map(|t| {
        let frame = scene.frame(t);
        Frame::new(Plane::from_fn(80, 60, |x, y| 4 * u16::from(frame.view().pixel(x, y)[1]) + 900)).unwrap()
    });
    let point = follow(&[[30.0, 30.0]], deep)[4][0];
    assert!(point.is_visible() && error(point, [36.0, 28.0]) < 0.15, "{point:?}");
}

#[test]
fn tiny_and_blank_frames_give_finite_tracks() {
    for (width, height) in [(1, 1), (9, 1), (2, 7), (40, 30)] {
        let blank = || Frame::new(Plane::<u8>::new(width, height, 1)).unwrap();
        assert!(corners(blank().view(), 10).is_empty());
        let point = follow(&[[0.0; 2]], [blank(), blank(), blank()])[2][0];
        assert_eq!((point.position(), point.is_visible()), ([0.0; 2], true));
    }
}

#[test]
fn bad_points_and_sizes_are_errors() {
    let blank = |width| Frame::new(Plane::<u8>::new(width, 8, 1)).unwrap();
    let mut estimator = Estimator::default();
    for point in [[8.0, 0.0], [f32::NAN, 1.0]] {
        let mut tracker = Tracker::new(&[[1.0, 1.0], point]);
        assert!(matches!(tracker.push(&mut estimator, blank(8)), Err(Error::Outside { index: 1, .. })));
    }
    let mut tracker = Tracker::new(&[[1.0, 1.0]]);
    tracker.push(&mut estimator, blank(8)).unwrap();
    assert!(tracker.push(&mut estimator, blank(9)).unwrap_err().to_string().contains("9 x 8"));
}

#[test]
fn corners_are_those_of_a_square() {
    let inside = |at: usize| (20..44).contains(&at);
    let frame = Frame::new(Plane::from_fn(64, 64, |x, y| 200 * u8::from(inside(x) && inside(y)))).unwrap();
    let found = corners(frame.view(), 10);
    assert_eq!(found.len(), 4);
    assert!(found.as_flattened().iter().all(|at| ((at - 31.5).abs() - 12.0).abs() < 2.5), "{found:?}");
    assert_eq!(corners(frame.view(), 2).len(), 2);
}

#[test]
fn a_trail_is_drawn_along_the_track_and_nowhere_else() {
    let scene = Scene::translation(96, 64, [8.0, 0.0]);
    let (tracks, mut trails) = (follow(&[[20.0, 30.0]], clip(&scene, 3)), Trails::new(10));
    let pictures: Vec<_> =
        clip(&scene, 3).zip(&tracks).map(|(frame, at)| trails.draw(frame.view(), at)).collect();
    let is_drawn = |x, y| pictures[2].view().pixel(x, y) != scene.frame(2).view().pixel(x, y);
    assert!(is_drawn(24, 30) && is_drawn(36, 30) && !is_drawn(24, 34) && !is_drawn(44, 30));
}
