//! Deep frames as instruments and renderers write them, with their gaps.

use pgmflow::{
    Config, ConfigError, Error, Estimator, FlowField, LayoutError, Plane, Preset, Sample, WhichFrame,
};
use pgmflow_scenes::Scene;

use crate::common::{aee, estimate, frame, pair, visible_truth};

const SIZE: (usize, usize) = (160, 120);

fn scene() -> Scene {
    Scene::translation(SIZE.0, SIZE.1, [5.0, -3.0])
}

/// Grey frames of `value(level, x, y, t)`, where the scene's level runs from about 0 to 1.
fn frames<T: Copy + Default>(value: impl Fn(f32, usize, usize, usize) -> T) -> [Plane<T>; 2] {
    let bytes = pair(&scene());
    [0, 1].map(|t| {
        Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
            value((f32::from(bytes[t].view().pixel(x, y)[1]) - 60.0) / 150.0, x, y, t)
        })
    })
}

/// A band that stands still and covers a third of the frame, and scattered dead pixels.
fn is_gap(x: usize, y: usize) -> bool {
    (x + y / 3) % 110 < 40 || (7 * x + 13 * y).is_multiple_of(97)
}

#[track_caller]
fn assert_follows<T: Sample>(frames: &[Plane<T>; 2], form: &str) {
    for preset in [Preset::Balanced, Preset::PgmG3] {
        let error = aee(&estimate(preset, frames), &visible_truth(&scene()));
        assert!(error < 0.15, "{form}, {preset}: {error}");
    }
}

#[test]
fn a_narrow_band_on_any_offset_needs_no_preparing() {
    assert_follows(&frames(|level, _, _, _| (41_000.0 + 60.0 * level) as u16), "counts");
    assert_follows(&frames(|level, _, _, _| 288.0 + 0.3 * level), "kelvin");
    assert_follows(&frames(|level, _, _, _| -2400.0 + 15.0 * level), "depths");
    assert_follows(&frames(|level, _, _, _| 0.7 + 0.001 * level), "reflectance");
}

#[test]
fn shadows_beside_a_far_brighter_window_keep_their_detail() {
    let is_window = |x: usize, y: usize, t: usize| (x + 5 - 5 * t) / 30 == 1 && (y + 3 * t) / 30 == 1;
    let hdr = frames(|level, x, y, t| (0.2 + level) * if is_window(x, y, t) { 300.0 } else { 0.01 });
    assert_follows(&hdr, "radiance");
}

#[test]
fn fill_values_shape_neither_the_scale_nor_the_matches() {
    let filled = |fill: f32| frames(move |level, x, y, _| if is_gap(x, y) { fill } else { 40.0 * level });
    assert_follows(&filled(f32::NAN), "NaN");
    let expected = estimate(Preset::Balanced, &filled(f32::NAN));
    for fill in [-9999.0, -999.0, -32768.0, f32::MIN, 9.969_21e36, 1e20] {
        assert!(estimate(Preset::Balanced, &filled(fill)) == expected, "{fill}");
    }
    let [first, second] = filled(-55.5);
    let named = Config::default().with_nodata(-55.5).unwrap();
    assert!(Estimator::from_config(named).estimate(frame(&first), frame(&second)).unwrap() == expected);
    assert!(estimate(Preset::Balanced, &[first, second]) != expected);
    assert!(matches!(Config::default().with_nodata(f32::INFINITY), Err(ConfigError::Range { .. })));
    for fill in [0, u16::MAX] {
        assert_follows(
            &frames(|level, x, y, _| if is_gap(x, y) { fill } else { (30_000.0 + 200.0 * level) as u16 }),
            "counts",
        );
    }
}

#[test]
fn a_frame_without_any_measurement_is_an_error() {
    for fill in [f32::NAN, -9999.0] {
        let [first, second] = frames(|level, _, _, t| if t == 1 { fill } else { level });
        let result = Estimator::default().estimate(frame(&first), frame(&second));
        assert!(matches!(result, Err(Error::AllMissing { frame: WhichFrame::Second, .. })));
    }
}

#[test]
fn what_a_mask_leaves_out_is_unknown_and_changes_nothing_else() {
    let mask = Plane::from_fn(SIZE.0, SIZE.1, |x, y| u8::from(!is_gap(x, y)));
    let [dark, striped] = [0, 90].map(|stripe| {
        let [first, second] =
            frames(
                |level, x, y, _| if is_gap(x, y) { (x % 3) as u8 * stripe } else { (200.0 * level) as u8 },
            );
        let [first, second] = [&first, &second].map(|plane| frame(plane).with_mask(mask.view()).unwrap());
        Estimator::default().analyze(first, second).unwrap()
    });
    for (index, &used) in mask.as_slice().iter().enumerate() {
        let [vector, other] = [&dark, &striped].map(|analysis| analysis.flow().as_slice()[index]);
        let sure = dark.confidence().row(index / SIZE.0)[index % SIZE.0];
        assert_eq!(FlowField::is_known(vector), used != 0);
        assert!(
            if used == 0 {
                sure == 0.0
            } else {
                vector == other && (vector[0] - 5.0).abs() < 1.0 && sure.is_finite()
            },
            "{index}: {vector:?}"
        );
    }
    assert!(matches!(
        frame(&Plane::<u8>::new(3, 3, 1)).with_mask(mask.view()),
        Err(LayoutError::SizeMismatch { .. })
    ));
}
