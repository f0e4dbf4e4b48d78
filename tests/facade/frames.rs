//! Frames as users hold them.

use pgmflow::{
    ChannelOrder, Error, Estimator, FlowField, FrameView, LayoutError, Plane, Preset, View, WhichFrame,
    limits,
};
use pgmflow_scenes::Scene;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{aee, estimate, frame, map_pixels, pair, visible_truth};

fn scene() -> Scene {
    Scene::affine(112, 80, [[1.02, 0.0, 3.0], [0.0, 1.02, -2.0]])
}

fn is_finite(flow: &FlowField) -> bool {
    flow.as_slice().iter().all(|&vector| FlowField::is_known(vector))
}

#[test]
fn awkward_sizes_are_right_up_to_the_last_row_and_column() {
    for &preset in Preset::ALL {
        for (width, height) in [(1, 1), (2, 1), (1, 300), (300, 1), (3, 3), (17, 16)] {
            let flow = estimate(preset, &pair(&Scene::translation(width, height, [1.0, 1.0])));
            assert!(flow.size() == (width, height) && is_finite(&flow), "{preset} at {width} x {height}");
        }
        let flow = estimate(preset, &pair(&Scene::translation(293, 131, [-3.0, -2.0])));
        let rim = (0..293).map(|x| flow.at(x, 130)).chain((0..131).map(|y| flow.at(292, y)));
        let worst = rim.map(|[u, v]| (u + 3.0).hypot(v + 2.0)).fold(0.0, f32::max);
        assert!(worst < 0.5, "{preset}: {worst}");
    }
}

#[test]
fn equal_or_flat_frames_give_zero_flow() {
    let flat = |grey: u8| Plane::from_fn(90, 70, |_, _| grey);
    for &preset in Preset::ALL {
        for frames in [[scene().frame(0), scene().frame(0)], [flat(0), flat(0)], [flat(60), flat(200)]] {
            let worst =
                estimate(preset, &frames).as_slice().iter().map(|[u, v]| u.hypot(*v)).fold(0.0, f32::max);
            assert!(worst < 1e-3, "{preset}: {worst}");
        }
    }
}

#[test]
fn lossless_forms_give_the_very_flow_of_the_bytes() {
    let frames = pair(&scene());
    macro_rules! converted {
        ($map:expr) => {
            &frames.each_ref().map(|plane| map_pixels(plane, $map))
        };
    }
    for &preset in Preset::ALL {
        let expected = estimate(preset, &frames);
        let same = |flow: FlowField, form: &str| assert!(flow == expected, "{preset}: {form}");
        same(estimate(preset, converted!(|[r, g, b]| [r, g, b, r])), "RGBA");
        for white in [255.0, 1023.0, 4095.0, 65535.0] {
            same(
                estimate(
                    preset,
                    converted!(|pixel| pixel.map(|value| (f32::from(value) * white / 255.0).round() as u16)),
                ),
                "words",
            );
        }
        same(
            estimate(preset, converted!(|[r, g, b]| [u16::from(r), g.into(), b.into(), u16::MAX])),
            "dim words with alpha",
        );
        let [unit, wide] = [255.0, 1.0].map(|divisor| {
            frames
                .each_ref()
                .map(|plane| map_pixels(plane, |pixel| pixel.map(|value| f32::from(value) / divisor)))
        });
        same(estimate(preset, &unit), "floats to 1");
        same(estimate(preset, &wide), "floats to 255");

        let mut estimator = Estimator::new(preset);
        same(estimator.estimate(frame(&frames[0]), frame(&unit[1])).unwrap(), "bytes and floats");
        same(estimator.estimate(frame(&wide[0]), frame(&unit[1])).unwrap(), "floats on two scales");
        let [first, second] = converted!(|[r, g, b]| [b, g, r]).clone();
        same(
            estimator
                .estimate(
                    frame(&first).with_order(ChannelOrder::Bgr),
                    frame(&second).with_order(ChannelOrder::Bgr),
                )
                .unwrap(),
            "BGR",
        );
    }
}

#[test]
fn grey_beside_colour_odd_scales_and_a_change_of_exposure_give_nearly_the_same_flow() {
    let ([first, second], truth) = (pair(&scene()), visible_truth(&scene()));
    let grey = map_pixels(&second, |[r, g, b]| {
        [(0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b) + 0.5) as u8, 255]
    });
    let toned = |curve: fn(f32) -> f32| {
        map_pixels(&second, |pixel| pixel.map(|value| (curve(value.into()) + 0.5) as u8))
    };
    let others = [
        grey,
        toned(|value| 0.6 * value),
        toned(|value| 1.25 * value),
        toned(|value| 255.0 * (value / 255.0).powf(0.7)),
    ];
    for &preset in Preset::ALL {
        let limit = aee(&estimate(preset, &[first.clone(), second.clone()]), &truth) + 0.05;
        for (index, other) in others.iter().enumerate() {
            let error = aee(&estimate(preset, &[first.clone(), other.clone()]), &truth);
            assert!(error < limit, "{preset}, form {index}: {error} against {limit}");
        }
        for (scale, offset) in [(2.0 / 255.0, -1.0), (1e-6, 0.0), (1e30, 0.0)] {
            let floats = [&first, &second]
                .map(|plane| map_pixels(plane, |pixel| pixel.map(|value| f32::from(value) * scale + offset)));
            assert!(aee(&estimate(preset, &floats), &truth) < limit, "{preset} at a scale of {scale}");
        }
    }
}

#[test]
fn bad_frames_are_named() {
    let (mut estimator, good) = (Estimator::default(), Plane::<f32>::new(8, 6, 3));
    let error = estimator.estimate(frame(&good), frame(&Plane::<u8>::new(9, 5, 1))).unwrap_err();
    assert_eq!(error.to_string(), "the frames differ in size: 8 x 6 and 9 x 5");
    for value in [f32::INFINITY, f32::NEG_INFINITY] {
        let mut bad = good.clone();
        bad.row_mut(4)[3 * 5 + 2] = value;
        assert!(matches!(
            estimator.estimate(frame(&good), frame(&bad)),
            Err(Error::NonFinite { frame: WhichFrame::Second, x: 5, y: 4, .. })
        ));
    }
    assert!(matches!(View::with_stride(&[0_u8; 64], 4, 4, 3, 11), Err(LayoutError::Stride { .. })));
    assert!(matches!(View::with_stride(&[0_u8; 64], 4, 4, 3, usize::MAX), Err(LayoutError::Length { .. })));
    assert!(matches!(FrameView::new(&[0_u8; 5], 1, 1, 5), Err(LayoutError::Channels { .. })));
    assert!(matches!(FrameView::new(&[0_u8; 0], 0, 4, 1), Err(LayoutError::Empty { .. })));
    assert!(matches!(FrameView::new(&[0_u8; 1], 9000, 9000, 1), Err(LayoutError::TooLarge { .. })));
    assert!(limits::check_size(8192, 4320).is_ok());
}

#[test]
fn a_hot_pixel_does_not_darken_dim_deep_frames() {
    let scene = Scene::demo(200, 120);
    let mut frames =
        pair(&scene).map(|frame| map_pixels(&frame, |pixel| pixel.map(|value| 4 * u16::from(value))));
    let [white, hot] = [1023, u16::MAX].map(|value| {
        frames.iter_mut().for_each(|frame| frame.as_mut_slice()[..3].fill(value));
        estimate(Preset::Balanced, &frames)
    });
    assert_eq!(hot, white);
}

#[test]
fn two_encodings_in_one_pair_each_get_their_own_scale() {
    let scene = Scene::translation(120, 90, [7.0, -3.0]);
    let [first, second] = pair(&scene);
    let words = |frame, gain: u16| map_pixels(frame, |pixel| pixel.map(|value| gain * u16::from(value)));
    let floats = |frame, gain: f32| map_pixels(frame, |pixel| pixel.map(|value| gain * f32::from(value)));
    for flow in [
        estimate(Preset::Balanced, &[words(&first, 4), words(&second, 257)]),
        estimate(Preset::Balanced, &[words(&first, 257), words(&second, 16)]),
        estimate(Preset::Balanced, &[floats(&first, 1.6 / 255.0), floats(&second, 1.0)]),
    ] {
        assert!(aee(&flow, &scene.flow(0)) < 0.1);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 90, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_content_gives_finite_flow_and_any_stride_that_of_a_packed_copy(
        (width, height, channels, padding) in (1..70_usize, 1..70_usize, 1..=4_usize, 0..9_usize),
        pattern in prop::collection::vec(any::<u8>(), 1..700),
        preset in prop::sample::select(Preset::ALL),
    ) {
        let stride = width * channels + padding;
        let buffer: Vec<u8> = pattern.into_iter().cycle().take(2 * stride * height).collect();
        let views = [0, stride * height].map(|start| View::with_stride(&buffer[start..], width, height, channels, stride).unwrap());
        let [first, second] = views.map(|view| FrameView::from_view(view).unwrap());
        let flow = Estimator::new(preset).estimate(first, second).unwrap();
        prop_assert!(flow.size() == (width, height) && is_finite(&flow));
        prop_assert_eq!(flow, estimate(preset, &views.map(|view| view.to_plane())));
    }
}
