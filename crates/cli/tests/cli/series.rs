//! `video` on folders that are not simply one clip.

use serde_json::json;

use crate::support::*;

/// Frames of [`scene`] in `clip/`, by name and time.
fn with_frames(frames: impl IntoIterator<Item = (String, usize)>) -> Desk {
    let desk = Desk::new();
    frames.into_iter().for_each(|(name, t)| desk.put_picture(&format!("clip/{name}"), &scene().frame(t)));
    desk
}

#[track_caller]
fn all_move(desk: &Desk, folder: &str, names: &[&str]) {
    assert_eq!(desk.names(folder), names);
    for name in names {
        assert!(aee(&desk.flow(&format!("{folder}/{name}")), &uniform(SIZE, SHIFT)) < 0.2, "{name}");
    }
}

#[test]
fn two_cameras_are_named_and_a_pattern_picks_one() {
    let desk = with_frames(
        (0..3).flat_map(|t| [(format!("{t:03}_left.png"), t), (format!("{t:03}_right.png"), 9 + t)]),
    );
    for input in ["clip", "clip/*.png"] {
        desk.refuses(
            &format!("video {input} -o out"),
            &["%03d_left.png (3 pictures)", "%03d_right.png", "--pairs"],
        );
    }
    desk.ok("video clip/%03d_left.png -o left");
    all_move(&desk, "left", &["000_left.flo", "001_left.flo"]);
    desk.ok("video clip/*_r*.png -o right");
    all_move(&desk, "right", &["000_right.flo", "001_right.flo"]);
    desk.run("video clip/* -o all").expect(0, &["5 pairs written", "may be 2 series"]);
    desk.refuses("video clip/%02d_left.png -o none", &["%02d_left.png: ", "no picture matches"]);
    desk.refuses("video clip/*_left.png -o clip", &["is the input"]);
}

#[test]
fn separate_pairs_give_one_flow_each_in_shards_too() {
    let desk = with_frames(
        (0..3).flat_map(|n| [(format!("{n:06}_10.png"), 7 * n), (format!("{n:06}_11.png"), 7 * n + 1)]),
    );
    desk.refuses("video clip -o out", &["%06d_10.png", "%06d_11.png", "--pairs"]);
    desk.ok("video clip -o out --pairs");
    all_move(&desk, "out", &["000000_10.flo", "000001_10.flo", "000002_10.flo"]);
    for shard in ["2/2", "1/2"] {
        desk.ok(&format!("video clip -o shards --pairs --shard {shard}"));
    }
    assert!(desk.tree("shards") == desk.tree("out"));
    desk.ok("video clip -o part --pairs --frames 1:5");
    all_move(&desk, "part", &["000001_10.flo"]);
    desk.refuses("video clip/* -o out", &["`pairs` was true"]);

    std::fs::remove_file(desk.path("clip/000000_11.png")).unwrap();
    desk.run("video clip -o rest --pairs").expect(0, &["left out 1", "000000_10.png"]);
    all_move(&desk, "rest", &["000001_10.flo", "000002_10.flo"]);
}

#[test]
fn negative_frame_numbers_come_first() {
    let desk = with_frames((0..4).map(|t| (format!("shot.{:04}.png", t as i32 - 2), t)));
    desk.ok("video clip -o out");
    all_move(&desk, "out", &["shot.-001.flo", "shot.-002.flo", "shot.0000.flo"]);
}

#[test]
fn a_gap_is_named_by_the_runs_that_cross_it() {
    let desk = with_frames([9, 10, 13, 14].map(|t| (format!("{t}.png"), t)));
    let ran =
        desk.run("video clip -o out --json").expect(0, &["warning: clip: ", "gap between 10.png and 13.png"]);
    assert_eq!(ran.json()["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(desk.ok("video clip -o out --frames 2:")["warnings"], json!([]));
}
