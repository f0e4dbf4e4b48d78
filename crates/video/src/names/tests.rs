use super::*;

fn paths(names: &str) -> Vec<PathBuf> {
    names
        .split(',')
        .filter(|name| !name.is_empty())
        .map(|name| format!("{}.png", name.trim()).into())
        .collect()
}

fn grid(outer: std::ops::Range<u32>, inner: std::ops::Range<u32>, name: fn(u32, u32) -> String) -> String {
    outer.flat_map(|a| inner.clone().map(move |b| name(a, b))).collect::<Vec<_>>().join(",")
}

#[track_caller]
fn arranged(frames: &str, ignored: &str, wanted: Wanted) -> Arrangement {
    let found =
        arrange([paths(ignored), paths(frames)].concat().into_iter().rev().collect(), wanted).unwrap();
    assert_eq!((&found.frames, &found.ignored), (&paths(frames), &paths(ignored)));
    found
}

#[track_caller]
fn is_plain_clip(frames: &str) {
    let found = arranged(frames, "", Wanted::Clip);
    assert!(found.doubts.is_empty() && found.gaps.is_empty(), "{found:?}");
}

#[track_caller]
fn is_doubted_clip(frames: &str, doubt: &str) {
    let found = arranged(frames, "", Wanted::Clip);
    assert!(found.doubts.len() == 1 && found.doubts[0].contains(doubt), "{found:?}");
}

#[test]
fn times_and_counters_sort_by_value() {
    is_plain_clip("t0, t0.05, t0.1, t0.15, t0.2");
    is_plain_clip("0.5, 0.75, 1, 1.25, 1.5");
    is_plain_clip("shot1.8, shot1.9, shot1.10, shot1.11");
    is_plain_clip("1305031102.975304, 1305031103.011215, 1305031103.043211");
    is_plain_clip("frame_8, Frame_9, frame_010");
    is_plain_clip("after, before");
    is_doubted_clip("shot1.2, shot1.9, shot1.10, shot1.11, shot2.1", "shot1.2.png was put before");
}

#[test]
fn nanoseconds_without_padding_are_told_from_fractions_by_their_steps() {
    let stamp = |nanoseconds: u64| (1_700_000_000 + nanoseconds / 1_000_000_000, nanoseconds % 1_000_000_000);
    let stamps = || (0..25).map(|index| stamp(13_555_456 + index * 100_000_000 + index * index * 8));
    is_plain_clip(&stamps().map(|(seconds, rest)| format!("{seconds}.{rest},")).collect::<String>());
    is_plain_clip("1700000000.13555456, 1700000000.113555456, 1700000000.213555456");
    is_plain_clip("1700000000.113555456, 1700000000.21355546, 1700000000.313555456");
    is_doubted_clip("1700000000.13555456, 1700000000.113555456", "a fraction or a count");
}

#[test]
fn a_dash_is_a_minus_only_where_the_names_show_it() {
    is_plain_clip("shot.-003, shot.-002, shot.-001, shot.0000, shot.0001, shot.0002");
    is_plain_clip("-10, -5, 0, 5, 10");
    is_plain_clip("t-1.5, t-0.75, t+0, t+0.75");
    is_plain_clip("frame--2, frame--1, frame-0, frame-1");
    is_plain_clip("z_-3, z_-1, z_1");
    is_plain_clip("frame-1, frame-2, frame-3");
    is_plain_clip("scan_-000, scan_-001, scan_-002");
    is_plain_clip("2024-01-30, 2024-01-31, 2024-02-01");
    is_doubted_clip("shot.-003, shot.-002, shot.-001", "read as a minus");
}

#[test]
fn copies_and_other_pictures_are_strays() {
    arranged("1, 2, 3, 4, 5", "3 (copy), Screenshot 2024-01-01, cover, thumb_1", Wanted::Clip);
    arranged("1, 2, 3, 4", "3_depth, 4_depth, 5_depth", Wanted::Clip);
}

#[test]
fn names_that_differ_within_one_clip_are_all_frames() {
    is_plain_clip("1_I, 2_B, 3_B, 4_P, 5_B, 6_P");
    is_plain_clip("cam1_1_I, cam1_2_P, cam1_3_P, cam1_4_P");
    is_plain_clip("a1, a2, b3, b4");
    is_plain_clip("exp_1_a, exp_1_b");
    is_plain_clip("000000_10, 000000_11");
    is_plain_clip("0_0.00, 1_0.04, 2_0.08");
    is_plain_clip("11_500, 12_000, 12_500, 13_000");
    is_plain_clip(&grid(0..3, 0..25, |second, frame| format!("frame_{second}_{frame:02}")));
    is_plain_clip(&grid(0..3, 0..12, |second, frame| format!("00_10_{second:02}_{frame:02}")));
}

#[test]
fn several_series_are_named_by_patterns_that_pick_them() {
    for (names, patterns) in [
        ("000_left, 000_right, 001_left, 001_right".into(), ["%03d_left.png", "%03d_right.png"]),
        ("left_9, left_10, right_9, right_10".into(), ["left_%d.png", "right_%d.png"]),
        ("left_1, left_2, right_11, right_12".into(), ["left_%d.png", "right_%d.png"]),
        ("1, 1_depth, 2, 2_depth".into(), ["%d.png", "%d_depth.png"]),
        ("1001_rgb, 1003_depth, 1034_rgb, 1036_depth".into(), ["%d_rgb.png", "%d_depth.png"]),
        ("5%[_1_a, 5%[_1_b, 5%[_2_a, 5%[_2_b".into(), ["5%%[[]_%d_a.png", "5%%[[]_%d_b.png"]),
        ("0.5_l, 0.5_r, 1_l, 1_r".into(), ["*[0-9]_l.png", "*[0-9]_r.png"]),
        (grid(0..3, 10..12, |scene, t| format!("{scene:06}_{t}")), ["%06d_10.png", "%06d_11.png"]),
        (grid(0..2, 1..4, |camera, t| format!("cam{camera}_{t:03}")), ["cam0_%03d.png", "cam1_%03d.png"]),
        (grid(0..2, 0..100, |camera, t| format!("cam{camera}_{t:03}")), ["cam0_%03d.png", "cam1_%03d.png"]),
        (grid(0..9, 1..3, |t, z| format!("t{t:02}_z{z}")), ["t%02d_z1.png", "t%02d_z2.png"]),
    ] {
        let (all, mut picked) = (paths(&names), 0);
        let refusal = arrange(all.clone(), Wanted::Clip).unwrap_err();
        for pattern in patterns {
            assert!(refusal.contains(&format!(" {pattern} (")), "{refusal}");
            let pattern = Pattern::new(pattern).unwrap();
            let series = all.iter().filter(|path| pattern.matches(path.to_str().unwrap())).cloned().collect();
            picked += arrange(series, Wanted::Clip).unwrap().frames.len();
        }
        assert_eq!(picked, all.len(), "{refusal}");
        assert!(arrange(all, Wanted::Everything).unwrap().doubts[0].contains("2 series"));
    }
}

#[test]
fn pairs_go_by_their_numbers_and_a_missing_partner_shifts_nothing() {
    arranged("exp_1_a, exp_1_b, exp_3_a, exp_3_b, exp_10_a, exp_10_b", "cover, exp_2_a", Wanted::Pairs);
    arranged("000000_10, 000000_11, 000002_10, 000002_11", "000001_11", Wanted::Pairs);
    arranged("left_1, right_1, left_2, right_2", "", Wanted::Pairs);
    arranged("1_before, 1_after, 2_before, 2_after", "", Wanted::Pairs);
    arranged("1, 2, 3, 4", "5", Wanted::Pairs);
    assert!(arrange(paths("1a, 1b, 1c, 2a, 2b, 2c"), Wanted::Pairs).unwrap_err().contains("3 series"));
}

#[test]
fn gaps_are_steps_longer_than_the_usual_one() {
    for (names, gaps) in [
        ("9, 10, 13, 14", &[1][..]),
        ("cam2_0, cam2_5, cam2_10, cam2_20, cam2_25, cam2_35", &[2, 4]),
        ("0.033, 0.067, 0.133, 0.167", &[1]),
        ("0, 2, 5, 7, 10", &[]),
        ("120058, 120059, 120100, 120101", &[]),
        ("20240227, 20240228, 20240229, 20240301, 20240303", &[3]),
    ] {
        assert_eq!(arranged(names, "", Wanted::Clip).gaps, gaps, "{names}");
    }
}

#[test]
fn patterns_match_whole_names() {
    for (pattern, matching, other) in [
        ("f%03d.png", &["f001.png", "f1234.png", "f-01.png"][..], &["f01.png", "f0001.png", "f001.png~"][..]),
        ("%d.png", &["1.png", "007.png"], &["1_depth.png", "1xpng"]),
        ("*_[ab].t?f", &["1_a.tif", "é_b.tif"], &["1_c.tif", "1_a.tiff"]),
        ("[!a-c](%%)", &["d(%)"], &["b(%)"]),
    ] {
        let pattern = Pattern::new(pattern).unwrap();
        assert!(matching.iter().all(|name| pattern.matches(name)), "{matching:?}");
        assert!(!other.iter().any(|name| pattern.matches(name)), "{other:?}");
    }
    assert!(["clip.mp4", "50%.mp4", "a[1.mp4"].into_iter().all(|name| Pattern::new(name).is_none()));
}
