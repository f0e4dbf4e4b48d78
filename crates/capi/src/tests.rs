#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every pointer here is null, refused or a live vector's"
)]

use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};

use pgmflow::{Config, Estimator, FrameView, Preset, Sample};
use pgmflow_scenes::Scene;

use crate::{estimator::*, frame::*, names::*, output::*, status::*};

const WIDTH: usize = 64;
const HEIGHT: usize = 48;
const UNTOUCHED: f32 = -777.0;

struct Handle(*mut PgmflowEstimator);

impl Handle {
    fn new(preset: &CStr, config: &CStr) -> Self {
        let mut made = null_mut();
        assert_eq!(
            unsafe { pgmflow_estimator_new(preset.as_ptr(), config.as_ptr(), 2, &mut made) },
            PGMFLOW_OK
        );
        Self(made)
    }

    fn flow(&self, [first, second]: [PgmflowFrame; 2]) -> Vec<f32> {
        let mut flow = vec![UNTOUCHED; 2 * WIDTH * HEIGHT];
        let status = unsafe { pgmflow_estimate(self.0, &first, &second, &buffer(&mut flow)) };
        assert_eq!(status, PGMFLOW_OK, "{}", text(pgmflow_last_error()));
        flow
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { pgmflow_estimator_free(self.0) }
    }
}

fn text(pointer: *const c_char) -> String {
    unsafe { CStr::from_ptr(pointer) }.to_str().unwrap().to_owned()
}

fn pair<T>(convert: impl Fn(u8) -> T) -> [Vec<T>; 2] {
    let scene = Scene::translation(WIDTH, HEIGHT, [3.0, -2.0]);
    [0, 1].map(|t| scene.frame(t).into_vec().into_iter().map(&convert).collect())
}

fn frames<T>(pair: &[Vec<T>; 2], sample: u32) -> [PgmflowFrame; 2] {
    pair.each_ref().map(|samples| PgmflowFrame {
        data: samples.as_ptr().cast(),
        width: WIDTH,
        height: HEIGHT,
        channels: 3,
        stride: 0,
        sample,
        order: PGMFLOW_RGB,
    })
}

fn views<T: Sample>(pair: &[Vec<T>; 2]) -> [FrameView<'_>; 2] {
    pair.each_ref().map(|samples| FrameView::new(samples, WIDTH, HEIGHT, 3).unwrap())
}

fn buffer<T>(values: &mut [T]) -> PgmflowBuffer {
    PgmflowBuffer { data: values.as_mut_ptr().cast(), size: size_of_val(values), stride: 0 }
}

fn rust_flow<T: Sample>(config: Config, pair: &[Vec<T>; 2]) -> Vec<f32> {
    let [first, second] = views(pair);
    Estimator::from_config(config).estimate(first, second).unwrap().into_vec().into_flattened()
}

#[track_caller]
fn assert_fails(status: PgmflowStatus, expected: PgmflowStatus, words: &str) {
    let message = text(pgmflow_last_error());
    assert!(status == expected && message.contains(words), "wanted `{words}`, got {status}: {message}");
}

#[test]
fn every_preset_is_listed_and_gives_the_flow_of_rust() {
    let pair = pair(|byte| byte);
    for (index, &preset) in Preset::ALL.iter().enumerate() {
        let handle = Handle::new(unsafe { CStr::from_ptr(pgmflow_preset_name(index)) }, c"");
        assert!(handle.flow(frames(&pair, PGMFLOW_U8)) == rust_flow(Config::new(preset), &pair), "{preset}");
    }
    assert!(pgmflow_preset_name(Preset::ALL.len()).is_null());
    assert_eq!(text(pgmflow_version()), env!("CARGO_PKG_VERSION"));
}

#[test]
fn config_text_is_laid_over_the_preset() {
    let (pair, plain) = (pair(|byte| byte), Config::new(Preset::Fast));
    let flow = Handle::new(c"fast", c"refinement.warps = 7").flow(frames(&pair, PGMFLOW_U8));
    assert!(flow == rust_flow(plain.clone().with_toml("refinement.warps = 7").unwrap(), &pair));
    assert!(flow != rust_flow(plain, &pair));
}

#[test]
fn padded_bgr_frames_of_every_sample_type_give_the_flow_of_packed_rgb() {
    fn check<T: Sample>(sample: u32, convert: fn(u8) -> T) {
        let rgb = pair(convert);
        let padded = rgb.each_ref().map(|samples| {
            let reversed = |row: &[T]| row.chunks(3).flat_map(|p| [p[2], p[1], p[0]]).collect::<Vec<T>>();
            samples.chunks(3 * WIDTH).map(reversed).collect::<Vec<_>>().join(&[convert(255); 5][..])
        });
        let stride = (3 * WIDTH + 5) * size_of::<T>();
        let bgr = frames(&padded, sample).map(|frame| PgmflowFrame { stride, order: PGMFLOW_BGR, ..frame });
        assert!(Handle::new(c"balanced", c"").flow(bgr) == rust_flow(Config::default(), &rgb));
    }
    check(PGMFLOW_U8, |byte| byte);
    check(PGMFLOW_U16, |byte| u16::from(byte) * 16);
    check(PGMFLOW_F32, |byte| f32::from(byte) / 255.0);
}

#[test]
fn nothing_is_written_between_or_after_the_rows() {
    let (pair, handle, row) = (pair(|byte| byte), Handle::new(c"fast", c""), 2 * WIDTH);
    let [first, second] = frames(&pair, PGMFLOW_U8);
    let mut padded = vec![UNTOUCHED; (row + 1) * HEIGHT];
    let output = PgmflowBuffer { stride: 4 * (row + 1), size: 4 * (padded.len() - 1), ..buffer(&mut padded) };
    assert_eq!(unsafe { pgmflow_estimate(handle.0, &first, &second, &output) }, PGMFLOW_OK);
    for (padded, packed) in padded.chunks(row + 1).zip(handle.flow([first, second]).chunks(row)) {
        assert!(padded[..row] == *packed && padded[row] == UNTOUCHED);
    }
}

#[test]
fn analyze_fills_the_buffers_that_it_is_given() {
    let (pair, handle) = (pair(|byte| byte), Handle::new(c"balanced", c""));
    let ([first, second], views) = (frames(&pair, PGMFLOW_U8), views(&pair));
    let expected = Estimator::default().analyze(views[0], views[1]).unwrap();
    let [mut flow, mut backward] = [(); 2].map(|()| vec![[UNTOUCHED; 2]; WIDTH * HEIGHT]);
    let (mut occlusion, mut confidence) = (vec![7_u8; WIDTH * HEIGHT], vec![UNTOUCHED; WIDTH * HEIGHT]);
    let [f, b, o, c] =
        [buffer(&mut flow), buffer(&mut backward), buffer(&mut occlusion), buffer(&mut confidence)];
    assert_eq!(unsafe { pgmflow_analyze(handle.0, &first, &second, &f, null(), &o, null()) }, PGMFLOW_OK);
    assert_eq!(unsafe { pgmflow_analyze(handle.0, &first, &second, null(), &b, null(), &c) }, PGMFLOW_OK);
    assert!(flow == expected.flow().as_slice() && backward == expected.backward().as_slice());
    assert!(occlusion == expected.occlusion().to_plane().into_vec());
    assert!(confidence == expected.confidence().to_plane().into_vec());
}

#[test]
fn a_named_fill_value_counts_as_missing() {
    let mut pair = pair(f32::from);
    pair.iter_mut().for_each(|samples| samples[..3 * WIDTH * 9].fill(300.0));
    let handle = Handle::new(c"balanced", c"");
    let before = handle.flow(frames(&pair, PGMFLOW_F32));
    assert_fails(
        unsafe { pgmflow_estimator_add_nodata(handle.0, f32::INFINITY) },
        PGMFLOW_ERROR_CONFIG,
        "nodata",
    );
    assert_eq!(unsafe { pgmflow_estimator_add_nodata(handle.0, 300.0) }, PGMFLOW_OK);
    let flow = handle.flow(frames(&pair, PGMFLOW_F32));
    assert!(flow != before && flow == rust_flow(Config::default().with_nodata(300.0).unwrap(), &pair));
}

#[test]
fn a_cut_is_reported() {
    let (handle, (width, height)) = (Handle::new(c"balanced", c""), (240, 160));
    let scene = Scene::demo(width, height);
    for (second, cut) in
        [(Scene::translation(width, height, [1.0; 2]).frame(0), true), (scene.frame(4), false)]
    {
        let pair = [scene.frame(3).into_vec(), second.into_vec()];
        let [first, second] = frames(&pair, PGMFLOW_U8).map(|frame| PgmflowFrame { width, height, ..frame });
        let mut flow = vec![UNTOUCHED; 2 * width * height];
        assert_eq!(unsafe { pgmflow_estimate(handle.0, &first, &second, &buffer(&mut flow)) }, PGMFLOW_OK);
        assert_eq!(unsafe { pgmflow_unrelated(handle.0) }, cut);
    }
    assert!(!unsafe { pgmflow_unrelated(null()) });
}

#[test]
fn bad_settings_leave_a_null_estimator() {
    let cases = [
        (c"quick", c"", 1, PGMFLOW_ERROR_CONFIG, "balanced"),
        (c"fast", c"refinement.wraps = 3", 1, PGMFLOW_ERROR_CONFIG, "wraps"),
        (c"fast", c"\"a\\u0000b\" = 3", 1, PGMFLOW_ERROR_CONFIG, "a\\0b"),
        (c"fast", c"\n= 3", 1, PGMFLOW_ERROR_CONFIG, "line 2"),
        (c"\xff", c"", 1, PGMFLOW_ERROR_ARGUMENT, "`preset`: the text is not UTF-8"),
        (c"fast", c"", usize::MAX, PGMFLOW_ERROR_ARGUMENT, "`threads`"),
    ];
    for (preset, config, threads, expected, words) in cases {
        let mut made = std::ptr::dangling_mut();
        let status = unsafe { pgmflow_estimator_new(preset.as_ptr(), config.as_ptr(), threads, &mut made) };
        assert_fails(status, expected, words);
        assert!(made.is_null());
    }
}

#[test]
fn null_pointers_are_errors() {
    let (pair, handle) = (pair(|byte| byte), Handle::new(c"fast", c""));
    let [frame, _] = frames(&pair, PGMFLOW_U8);
    let mut flow = vec![UNTOUCHED; 2 * WIDTH * HEIGHT];
    let output = buffer(&mut flow);
    let refused = |status, name| {
        assert_fails(status, PGMFLOW_ERROR_ARGUMENT, &format!("`{name}`: the pointer is null"))
    };
    unsafe {
        refused(pgmflow_estimator_new(null(), null(), 0, null_mut()), "estimator");
        refused(pgmflow_estimate(handle.0, null(), &frame, &output), "first");
        refused(pgmflow_estimate(null_mut(), &frame, &frame, &output), "estimator");
        refused(pgmflow_estimate(handle.0, &frame, null(), &output), "second");
        refused(pgmflow_estimate(handle.0, &frame, &frame, null()), "flow");
        pgmflow_estimator_free(null_mut());
    }
}

#[test]
fn impossible_layouts_are_errors_and_write_nothing() {
    let (pair, handle) = (pair(u16::from), Handle::new(c"fast", c""));
    let [good, _] = frames(&pair, PGMFLOW_U16);
    let mut flow = vec![UNTOUCHED; 2 * WIDTH * HEIGHT];
    let output = buffer(&mut flow);
    let call = |second, output| unsafe { pgmflow_estimate(handle.0, &good, &second, &output) };
    for (second, words) in [
        (PgmflowFrame { data: null(), ..good }, "`second->data`: the pointer is null"),
        (PgmflowFrame { data: good.data.wrapping_byte_add(1), ..good }, "not aligned to 2 bytes"),
        (PgmflowFrame { width: 0, ..good }, "no pixels"),
        (PgmflowFrame { height: usize::MAX, ..good }, "past the limit"),
        (PgmflowFrame { channels: 0, ..good }, "not 1 to 4"),
        (PgmflowFrame { channels: usize::MAX, ..good }, "not 1 to 4"),
        (PgmflowFrame { stride: 3 * WIDTH, ..good }, "shorter than a row of 384"),
        (PgmflowFrame { stride: 385, ..good }, "no multiple"),
        (PgmflowFrame { stride: 384_usize.wrapping_neg(), ..good }, "the stride is -384"),
        (PgmflowFrame { stride: usize::MAX / 4 + 1, ..good }, "fit in no memory"),
        (PgmflowFrame { sample: 9, ..good }, "`sample` is 9"),
        (PgmflowFrame { order: 2, ..good }, "`order` is 2"),
    ] {
        assert_fails(call(second, output), PGMFLOW_ERROR_ARGUMENT, words);
    }
    for (output, words) in [
        (PgmflowBuffer { data: null_mut(), ..output }, "`flow->data`: the pointer is null"),
        (PgmflowBuffer { data: output.data.wrapping_byte_add(2), ..output }, "not aligned to 4 bytes"),
        (PgmflowBuffer { size: output.size - 1, ..output }, "holds 24575 bytes"),
        (PgmflowBuffer { stride: 8 * WIDTH + 4, ..output }, "holds 24576 bytes"),
        (PgmflowBuffer { stride: 4 * WIDTH, ..output }, "shorter than a row of 512"),
    ] {
        assert_fails(call(good, output), PGMFLOW_ERROR_ARGUMENT, words);
    }
    assert_fails(
        call(PgmflowFrame { height: 40, ..good }, output),
        PGMFLOW_ERROR_FRAMES,
        "64 x 48 and 64 x 40",
    );
    assert!(flow.iter().all(|&value| value == UNTOUCHED));
}

#[test]
fn a_panic_becomes_a_status_and_the_estimator_recovers() {
    let (pair, handle) = (pair(|byte| byte), Handle::new(c"fast", c""));
    let before = handle.flow(frames(&pair, PGMFLOW_U8));
    let status = guard(|| {
        unsafe { &mut *handle.0 }.run(|estimator, _| {
            let config = estimator.config().clone();
            *estimator = Estimator::from_config(config).with_refinement(pgmflow::stages::NoRefinement);
            panic!("half way")
        })
    });
    assert_fails(status, PGMFLOW_ERROR_INTERNAL, "half way");
    assert!(handle.flow(frames(&pair, PGMFLOW_U8)) == before);
}

#[test]
fn each_thread_has_its_own_message() {
    assert_fails(
        unsafe { pgmflow_estimator_new(null(), null(), 0, null_mut()) },
        PGMFLOW_ERROR_ARGUMENT,
        "null",
    );
    assert_eq!(std::thread::spawn(|| text(pgmflow_last_error())).join().unwrap(), "");
}
