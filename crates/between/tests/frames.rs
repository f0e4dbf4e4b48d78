//! New frames against those that a rendered scene really has.

use pgmflow::{ChannelOrder, Estimator, FlowField, Frame, Plane, Samples};
use pgmflow_between::{Between, Error, Retimer};
use pgmflow_scenes::Scene;

fn frame(scene: &Scene, t: usize) -> Frame {
    Frame::new(scene.frame(t)).unwrap()
}

fn samples(frame: &Frame) -> Vec<f32> {
    match frame.view().samples() {
        Samples::U8(view) => view.rows().flatten().map(|&sample| sample.into()).collect(),
        Samples::U16(view) => view.rows().flatten().map(|&sample| sample.into()).collect(),
        Samples::F32(view) => view.to_plane().into_vec(),
        other => panic!("{other:?}"),
    }
}

fn rms(a: &Frame, b: &Frame) -> f32 {
    let (a, b) = (samples(a), samples(b));
    assert_eq!(a.len(), b.len());
    (a.iter().zip(&b).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / a.len() as f32).sqrt()
}

fn between(first: &Frame, second: &Frame) -> Between {
    Between::new(&mut Estimator::default(), first.view(), second.view()).unwrap()
}

fn retime(clip: impl IntoIterator<Item = (Frame, f64)>, rate: f64, end: f64) -> (Vec<Frame>, Retimer) {
    let (mut estimator, mut retimer, mut out) =
        (Estimator::default(), Retimer::new(rate).unwrap(), Vec::new());
    for (frame, time) in clip {
        retimer.push(frame, time).unwrap();
        out.extend(std::iter::from_fn(|| retimer.pull(&mut estimator).unwrap()));
    }
    retimer.finish(end);
    out.extend(std::iter::from_fn(|| retimer.pull(&mut estimator).unwrap()));
    (out, retimer)
}

#[test]
fn every_time_gives_the_frame_of_that_time_up_to_the_borders() {
    let scene = Scene::translation(101, 67, [2.5, 0.0]);
    let pair = between(&frame(&scene, 0), &frame(&scene, 4));
    for t in 1..4 {
        let error = rms(&pair.at(t as f32 / 4.0).unwrap(), &frame(&scene, t));
        assert!(error < 2.5, "{t}: {error}");
    }
    assert_eq!([pair.at(0.0).unwrap(), pair.at(1.0).unwrap()], [frame(&scene, 0), frame(&scene, 4)]);
}

#[test]
fn a_thin_bar_stays_whole_and_leaves_no_ghost() {
    let ground = Scene::translation(96, 64, [0.0; 2]).frame(0);
    let on_bar = |x: usize, left: usize| (left..left + 4).contains(&x);
    let picture = |left| {
        let grey = |x, y| if on_bar(x, left) { 255 } else { ground.view().pixel(x, y)[1] };
        Frame::new(Plane::from_fn(96, 64, grey)).unwrap()
    };
    let flow = |left, u| FlowField::from_fn(96, 64, |x, _| [if on_bar(x, left) { u } else { 0.0 }, 0.0]);
    let pair = Between::from_flows(picture(30).view(), picture(54).view(), &flow(30, 24.0), &flow(54, -24.0));
    let (found, truth) = (samples(&pair.unwrap().at(0.5).unwrap()), samples(&picture(42)));
    let worst = |left: usize| {
        (left..left + 4).map(|x| (found[32 * 96 + x] - truth[32 * 96 + x]).abs()).sum::<f32>() / 4.0
    };
    assert!([30, 42, 54].map(worst).iter().all(|&error| error < 25.0), "{:?}", [30, 42, 54].map(worst));
}

#[test]
fn a_quick_rod_is_drawn_in_front_of_a_background_that_matches_better() {
    let scene = Scene::demo(480, 270);
    let (forward, mut backward) = (
        scene.flow(0),
        Estimator::default().estimate(frame(&scene, 1).view(), frame(&scene, 0).view()).unwrap(),
    );
    let is_on_rod = |&(x, y): &(usize, usize)| forward.at(x, y)[0] > 10.0 && forward.at(x, y)[1] < -10.0;
    let rod: Vec<_> = (0..480).flat_map(|x| (0..270).map(move |y| (x, y))).filter(is_on_rod).collect();
    let moved = |(x, y): (usize, usize), share: f32| {
        let [u, v] = forward.at(x, y);
        ((x as f32 + share * u).round() as usize, (y as f32 + share * v).round() as usize)
    };
    for (&(x, y), (to_x, to_y)) in rod.iter().map(|pixel| (pixel, moved(*pixel, 1.0))) {
        backward.row_mut(to_y)[to_x] = forward.at(x, y).map(|part| -part);
    }
    let pair = Between::from_flows(frame(&scene, 0).view(), frame(&scene, 1).view(), &forward, &backward);
    let (first, found) = (samples(&frame(&scene, 0)), samples(&pair.unwrap().at(0.5).unwrap()));
    let green = |samples: &[f32], (x, y): (usize, usize)| samples[3 * (480 * y + x) + 1];
    let kept =
        rod.iter().filter(|&&pixel| (green(&first, pixel) - green(&found, moved(pixel, 0.5))).abs() < 35.0);
    let kept = kept.count();
    assert!(10 * kept > 7 * rod.len(), "{kept} of {}", rod.len());
}

#[test]
fn neighbours_bend_the_path_of_what_speeds_up() {
    let scene = Scene::translation(96, 64, [0.5, 0.0]);
    let at = |t: usize| frame(&scene, t * t);
    let (out, _) = retime((0..4).map(|index| (at(2 * index), index as f64)), 2.0, 4.0);
    let (curved, straight) = (rms(&out[3], &at(3)), rms(&between(&at(2), &at(4)).at(0.5).unwrap(), &at(3)));
    assert!(curved < 0.7 * straight, "{curved} {straight}");
}

#[test]
fn a_clip_keeps_its_own_frames_and_its_duration() {
    let scene = Scene::translation(48, 32, [2.0, 0.0]);
    let clip = || (0..4).map(|t| (frame(&scene, t), 7.0 + t as f64 / 29.97));
    let (out, _) = retime(clip(), 3.0 * 29.97, 7.0 + 4.0 / 29.97);
    assert_eq!(out.len(), 12);
    assert!((0..4).all(|t| out[3 * t] == frame(&scene, t)) && out[11] == out[9] && out[1] != out[0]);
    let (fewer, _) = retime(clip(), 29.97 / 2.0, 7.0 + 4.0 / 29.97);
    assert_eq!(fewer, [frame(&scene, 0), frame(&scene, 2)]);
}

#[test]
fn uneven_times_are_evened_out() {
    let scene = Scene::translation(96, 64, [0.0, 1.5]);
    let (out, _) = retime([0, 1, 4, 6].map(|t| (frame(&scene, t), t as f64)), 1.0, 7.0);
    assert_eq!(out.len(), 7);
    for (t, found) in out.iter().enumerate() {
        assert!(rms(found, &frame(&scene, t)) < 2.5, "{t}: {}", rms(found, &frame(&scene, t)));
    }
}

#[test]
fn the_first_frame_gives_the_type_and_the_channels() {
    let scene = Scene::translation(64, 48, [2.0, 0.0]);
    let deep_bgra = |t| {
        let pixels = scene.frame(t).into_vec();
        let words = pixels
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[r, g, b]| [b, g, r, 255].map(|byte| 257 * u16::from(byte)));
        Frame::new(Plane::from_vec(words.collect(), 64, 48, 4).unwrap())
            .unwrap()
            .with_order(ChannelOrder::Bgr)
    };
    let found = between(&deep_bgra(0), &frame(&scene, 2)).at(0.5).unwrap();
    assert!(found.view().order() == ChannelOrder::Bgr && rms(&found, &deep_bgra(1)) < 2.0 * 257.0);
}

#[test]
fn a_still_pair_of_any_size_stays_as_it_is() {
    for (width, height) in [(1, 1), (7, 1), (1, 9), (17, 33)] {
        let still = frame(&Scene::translation(width, height, [0.0; 2]), 0);
        assert_eq!(between(&still, &still).at(0.3).unwrap(), still);
    }
}

#[test]
fn wild_flow_and_missing_samples_spoil_only_their_own_place() {
    let grey = |x: usize, y: usize| if (x, y) == (5, 5) { f32::NAN } else { 0.5 };
    let still = Frame::new(Plane::from_fn(40, 30, grey)).unwrap();
    let wild = FlowField::from_fn(40, 30, |x, y| [[f32::NAN, 1e30, -60.0][x % 3], y as f32]);
    let found =
        samples(&Between::from_flows(still.view(), still.view(), &wild, &wild).unwrap().at(0.5).unwrap());
    assert!(found.iter().enumerate().all(|(index, value)| (value - 0.5).abs() < 1e-4 || index == 5 * 40 + 5));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let scene = Scene::demo(120, 90);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| between(&frame(&scene, 0), &frame(&scene, 1)).at(0.4).unwrap())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn impossible_times_and_sizes_are_errors() {
    let blank = |width| Frame::new(Plane::<u8>::new(width, 8, 1)).unwrap();
    let pair = between(&blank(8), &blank(8));
    assert!([-0.1, 1.1, f32::NAN].iter().all(|&time| matches!(pair.at(time), Err(Error::Time { .. }))));
    assert!(Retimer::new(0.0).is_err() && Retimer::new(f64::INFINITY).is_err());
    let mut retimer = Retimer::new(2.0).unwrap();
    retimer.push(blank(8), 1.0).unwrap();
    assert!(matches!(retimer.push(blank(8), 1.0), Err(Error::Order { .. })));
    assert!(matches!(retimer.push(blank(9), 2.0), Err(Error::Layout(_))));
    retimer.finish(2.0);
    assert!(matches!(retimer.push(blank(8), 3.0), Err(Error::Ended)));
}

#[test]
fn nothing_is_blended_across_a_cut() {
    let (before, after) = (Scene::translation(160, 120, [2.0, 0.0]), Scene::demo(160, 120));
    let clip = [frame(&before, 0), frame(&before, 1), frame(&after, 0), frame(&after, 1)];
    let (out, retimer) = retime(clip.clone().into_iter().zip([0.0, 1.0, 2.0, 3.0]), 3.0, 4.0);
    assert_eq!(retimer.cuts(), [1]);
    assert!(out[4] == clip[1] && out[5] == clip[1] && out[6] == clip[2] && out[7] != clip[2]);
}
