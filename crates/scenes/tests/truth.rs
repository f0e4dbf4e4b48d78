//! The truth must agree with the frames, at every size.

use pgmflow_core::Plane;
use pgmflow_scenes::{Particles, Scene};

fn green(frame: &Plane<u8>, x: f32, y: f32) -> f32 {
    let at = |x: f32, y: f32| {
        f32::from(
            frame.row((y as usize).min(frame.height() - 1))[3 * (x as usize).min(frame.width() - 1) + 1],
        )
    };
    let row = |y| at(x, y) + (at(x + 1.0, y) - at(x, y)) * x.fract();
    row(y) + (row(y + 1.0) - row(y)) * y.fract()
}

/// The mean difference along the flow (moved by `bias`), over seen and over occluded pixels.
fn residuals(scene: &Scene, t: usize, bias: f32) -> [f32; 2] {
    let (first, second, flow, hidden) =
        (scene.frame(t), scene.frame(t + 1), scene.flow(t), scene.occlusion(t));
    let mut sums = [[0.0; 2]; 2];
    for y in 0..first.height() {
        for x in 0..first.width() {
            let ([u, v], sum) = (flow.at(x, y), &mut sums[usize::from(hidden.row(y)[x] != 0)]);
            let (x, y) = (x as f32, y as f32);
            sum[0] += (green(&first, x, y) - green(&second, x + u + bias, y + v)).abs();
            sum[1] += 1.0;
        }
    }
    sums.map(|[sum, count]| sum / count)
}

#[test]
fn flow_carries_seen_pixels_to_their_colour() {
    let turn = [[1.02, -0.05, 4.0], [0.05, 1.02, -7.0]];
    let scenes = [Scene::demo(320, 180), Scene::textureless(320, 180), Scene::affine(200, 150, turn)];
    for (scene, t) in scenes.iter().flat_map(|scene| [(scene, 0), (scene, 5)]) {
        let [seen, occluded] = residuals(scene, t, 0.0);
        assert!(seen < 3.5 && occluded > 3.0 * seen, "{seen} and {occluded} at {t}");
        assert!(residuals(scene, t, 0.5)[0] > seen && residuals(scene, t, -0.5)[0] > seen);
    }
}

#[test]
fn random_scenes_follow_their_flow_and_their_seed() {
    for seed in 0..6 {
        let scene = Scene::random(256, 144, seed);
        assert!(residuals(&scene, 0, 0.0)[0] < residuals(&scene, 0, 2.0)[0], "seed {seed}");
        assert_eq!(scene.frame(1), Scene::random(256, 144, seed).frame(1));
        assert_ne!(scene.flow(0), Scene::random(256, 144, seed + 1).flow(0));
    }
}

#[test]
fn a_whole_shift_copies_pixels() {
    let scene = Scene::translation(61, 40, [7.0, 0.0]);
    let (first, second) = (scene.frame(2), scene.frame(3));
    assert!((0..40).all(|y| first.row(y)[..3 * 54] == second.row(y)[3 * 7..]));
    assert!(scene.flow(2).as_slice().iter().all(|&vector| vector == [7.0, 0.0]));
    assert_eq!(scene.occlusion(2), Plane::from_fn(61, 40, |x, _| if x < 54 { 0 } else { 255 }));
}

#[test]
fn three_times_the_size_is_the_same_scene() {
    let (small, large) = (Scene::demo(160, 90), Scene::demo(480, 270));
    let (flows, frames) = ([small.flow(0), large.flow(0)], [small.frame(0), large.frame(0)]);
    let mut difference = 0.0;
    for (x, y) in (0..90).flat_map(|y| (0..160).map(move |x| (x, y))) {
        let (slow, fast) = (flows[0].at(x, y), flows[1].at(3 * x + 1, 3 * y + 1));
        assert!((3.0 * slow[0] - fast[0]).hypot(3.0 * slow[1] - fast[1]) < 1e-3);
        let (x, y) = (x as f32, y as f32);
        difference += (green(&frames[0], x, y) - green(&frames[1], 3.0 * x + 1.0, 3.0 * y + 1.0)).abs();
    }
    assert!(difference / (160.0 * 90.0) < 12.0, "{difference}");
}

#[test]
fn tiny_frames_and_late_times_are_finite() {
    for (width, height) in [(1, 1), (1, 9), (13, 1)] {
        for scene in [Scene::demo(width, height), Scene::random(width, height, 3)] {
            assert_eq!(scene.frame(100_000).size(), (width, height));
            assert!(scene.flow(100_000).as_slice().as_flattened().iter().all(|value| value.abs() < 13.0));
        }
    }
}

#[test]
fn a_followed_point_agrees_with_flow_and_occlusion() {
    let scene = Scene::demo(96, 64);
    let (flow, occlusion) = (scene.flow(0), scene.occlusion(0));
    for (x, y) in (0..96).step_by(5).flat_map(|x| (0..64).step_by(5).map(move |y| (x, y))) {
        let (([to_x, to_y], seen), [u, v]) = (scene.follow([x as f32, y as f32], 1), flow.at(x, y));
        assert!((to_x - x as f32 - u).hypot(to_y - y as f32 - v) < 1e-4);
        assert_eq!(seen, occlusion.row(y)[x] == 0);
    }
    assert_eq!(Scene::translation(96, 64, [2.0, 1.0]).follow([10.0, 5.0], 50), ([110.0, 55.0], false));
}

#[test]
fn particles_move_as_they_say() {
    let [first, second] = Particles::shift(48, [3.0, -2.0], 5).frames();
    let change = |dx: usize, dy: usize| -> u32 {
        let pixels = (2..48).flat_map(|y| (0..45).map(move |x| (x, y)));
        pixels.map(|(x, y)| u32::from(first.row(y)[x].abs_diff(second.row(y - dy)[x + dx]))).sum()
    };
    assert!(10 * change(3, 2) < change(0, 0));
    let vortex = Particles::vortex(200, 8.0, 5);
    let peak = (100..200).map(|x| vortex.motion([x as f32, 99.5])[1]).fold(0.0, f32::max);
    assert!((peak - 8.0).abs() < 0.01, "{peak}");
}
