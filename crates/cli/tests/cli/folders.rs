//! `video` on folders of frames.

use std::{fs, process::Stdio};

use pgmflow::Plane;
use pgmflow_scenes::Scene;
use serde_json::{Value, json};

use crate::support::*;

fn counts(json: &Value) -> Value {
    json!([json["written"], json["skipped"], json["failed"]])
}

#[test]
fn frames_are_taken_in_numeric_order_among_strays() {
    let desk = Desk::with_clip(12);
    for stray in ["cover.jpg", ".3.png", "._4.png", "5.png.bak", "6.png~", "thumbnails/7.png"] {
        desk.put(&format!("clip/{stray}"), desk.bytes("clip/1.png"));
    }
    desk.put("clip/notes 2.txt", "BM");
    desk.put("clip/Thumbs.db", [0xd0, 0xcf]);
    fs::rename(desk.path("clip/8.png"), desk.path("clip/8")).unwrap();
    fs::rename(desk.path("clip/9.png"), desk.path("clip/9.JPG")).unwrap();
    desk.run("video clip -o deep/out --format npy").expect(0, &["11 pairs written", "cover.jpg"]);
    assert_eq!(desk.names("deep/out").len(), 11);
    for number in 1..=11 {
        assert!(aee(&desk.flow(&format!("deep/out/{number}.npy")), &uniform(SIZE, SHIFT)) < 0.2, "{number}");
    }
}

#[test]
fn eval_scores_the_flow_of_a_clip_and_not_its_pictures() {
    let desk = Desk::with_clip(3);
    desk.ok("video clip -o out --occlusion --confidence");
    assert_eq!(desk.ok("eval out out")["files"].as_array().unwrap().len(), 2);
}

#[test]
fn eval_scores_a_scene_that_is_named_like_a_folder_of_pictures() {
    let desk = Desk::with_clip(3);
    desk.ok("video clip -o scenes/occlusion --occlusion");
    desk.ok("video clip -o scenes/confidence --format png");
    assert_eq!(desk.ok("eval scenes scenes")["files"].as_array().unwrap().len(), 4);
}

#[test]
fn pictures_of_two_ranges_in_one_folder_have_one_scale() {
    let desk = Desk::with_clip(5);
    desk.ok("video clip -o out --frames :3 --color parts --max 50");
    desk.ok("video clip -o out --frames 2: --color parts");
    desk.ok("video clip -o out --color whole");
    assert!(desk.names("whole").len() == 4 && desk.tree("parts") == desk.tree("whole"));
}

#[test]
fn every_result_has_the_bytes_that_flow_gives() {
    let desk = Desk::with_clip(4);
    for preset in presets() {
        desk.ok(&format!("video clip -o {preset} --backward --occlusion --confidence --preset {preset}"));
        desk.ok(&format!("flow clip/3.png clip/4.png -o f.flo --backward b.flo --occlusion o.png --confidence c.png --preset {preset}"));
        for (single, name) in [
            ("f.flo", "3.flo"),
            ("b.flo", "backward/3.flo"),
            ("o.png", "occlusion/3.png"),
            ("c.png", "confidence/3.png"),
        ] {
            assert!(desk.bytes(single) == desk.bytes(&format!("{preset}/{name}")), "{preset}: {name}");
        }
    }
}

#[test]
fn range_step_and_working_size() {
    let desk = Desk::with_clip(9);
    desk.ok("video clip -o out --frames 1:7 --step 2 --max-side 64 --occlusion");
    assert_eq!(desk.names("out"), ["2.flo", "4.flo", "occlusion/2.png", "occlusion/4.png"]);
    assert!(aee(&desk.flow("out/4.flo"), &uniform(SIZE, [6.0, -4.0])) < 0.3);
    assert_eq!(desk.picture("out/occlusion/4.png").size(), SIZE);
    desk.refuses("video clip -o none --frames 8:", &["has 9 frames", "no pair"]);
    desk.refuses("video out/occlusion/absent -o none", &["absent"]);
}

#[test]
fn thirteen_hundred_frames_give_one_flow_less() {
    let desk = Desk::new();
    desk.put_picture("frame.png", &Scene::demo(8, 6).frame(0));
    (0..1300).for_each(|index| desk.put(&format!("clip/f.{index}.png"), desk.bytes("frame.png")));
    assert_eq!(counts(&desk.ok("video clip -o out --preset fast")), json!([1299, 0, 0]));
    assert!(desk.names("out").len() == 1299 && desk.path("out/f.1298.flo").exists());
}

#[test]
fn a_bad_frame_costs_only_its_own_pairs_and_can_be_mended() {
    let desk = Desk::with_clip(9);
    let good = [desk.bytes("clip/3.png"), desk.bytes("clip/7.png")];
    desk.put("clip/3.png", &good[0][..200]);
    desk.put_picture("clip/7.png", &Plane::new(5, 4, 3));
    let ran = desk
        .run("video clip -o out --json")
        .expect(1, &["3.png: ", "truncated", "7.png is 5 x 4", "96 x 64"]);
    assert_eq!((counts(&ran.json()), ran.err.matches("3.png").count()), (json!([4, 0, 4]), 1));
    assert_eq!(desk.names("out"), ["1.flo", "4.flo", "5.flo", "8.flo"]);

    desk.put("clip/3.png", &good[0]);
    desk.put("clip/7.png", &good[1]);
    assert_eq!(counts(&desk.ok("video clip -o out")), json!([4, 4, 0]));
    desk.ok("video clip -o fresh");
    assert!(desk.tree("out") == desk.tree("fresh"));
}

#[test]
fn other_settings_or_frames_are_never_mixed_in() {
    let desk = Desk::with_clip(5);
    desk.ok("video clip -o out --frames :3 --seed 1");
    for (options, said) in [
        ("--seed 2", "seed` was 1, and is now 2"),
        ("--seed 1 --step 2", "`step` was 1"),
        ("--seed 1 --format png", "`format`"),
        ("--seed 1 --max-side 50", "`max_side` was not set"),
        ("--seed 1 --preset fast", "`config."),
    ] {
        desk.refuses(&format!("video clip -o out {options}"), &[said, "--overwrite"]);
    }
    assert_eq!(counts(&desk.ok("video clip -o out --seed 1 --threads 1")), json!([2, 2, 0]));

    desk.put_picture("clip/5.png", &scene().frame(9));
    desk.refuses("video clip -o out --seed 1", &["4.flo was made from other frames"]);
    assert_eq!(counts(&desk.ok("video clip -o out --seed 1 --overwrite")), json!([1, 3, 0]));

    desk.put("out/mine.flo", "kept");
    desk.ok("video clip -o out --format pfm --frames :2 --overwrite");
    assert_eq!(desk.names("out"), ["1.pfm", "mine.flo"]);
    fs::remove_file(desk.path("out/.pgmflow-video.json")).unwrap();
    desk.refuses("video clip -o out --format pfm", &["no record of how 1.pfm"]);
}

#[test]
fn a_killed_run_leaves_whole_files_and_a_rerun_does_the_rest() {
    let desk = Desk::with_clip(60);
    let mut child =
        desk.program(BINARY, "video clip -o out --preset pgm-c").stderr(Stdio::null()).spawn().unwrap();
    while !desk.path("out/3.flo").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let finished = desk.names("out").len();
    desk.put("out/.pgmflow-abandoned.tmp", "half");
    assert_eq!(counts(&desk.ok("video clip -o out --preset pgm-c")), json!([59 - finished, finished, 0]));
    desk.ok("video clip -o fresh --preset pgm-c");
    assert!(desk.tree("out") == desk.tree("fresh"));
}

#[test]
fn shards_at_once_and_twice_give_the_files_of_one_run() {
    let desk = Desk::with_clip(12);
    desk.ok("video clip -o one --confidence");
    let start = |shard| {
        desk.program(BINARY, &format!("video clip -o many --confidence --shard {shard}"))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    for child in ["1/3", "2/3", "3/3", "2/3", "0/3"].map(start) {
        Ran::from(child.wait_with_output().unwrap()).expect(0, &[]);
    }
    assert!(desk.tree("one") == desk.tree("many"));
    let written =
        |shard| desk.ok(&format!("video clip -o tiny --shard {shard}/20"))["written"].as_u64().unwrap();
    assert_eq!((0..20).map(written).sum::<u64>(), 11);
}

#[test]
fn a_clips_pictures_share_one_scale() {
    let desk = Desk::new();
    let scene = Scene::translation(SIZE.0, SIZE.1, [2.0, 0.0]);
    (0..).zip([0, 1, 5]).for_each(|(name, t)| desk.put_picture(&format!("clip/{name}.png"), &scene.frame(t)));
    let scale = desk.ok("video clip -o out --color pictures")["scale"].as_f64().unwrap();
    assert!((7.9..10.0).contains(&scale), "{scale}");
    for name in ["0", "1"] {
        desk.ok(&format!("show out/{name}.flo -o single.png --max {scale}"));
        assert!(desk.picture("single.png") == desk.picture(&format!("pictures/{name}.png")));
    }
    desk.refuses("video clip -o out --color clip", &["cannot go there"]);
}

#[test]
fn two_frames_of_one_name_are_refused() {
    let desk = Desk::with_clip(3);
    desk.put("clip/2.jpg", desk.bytes("clip/2.png"));
    desk.refuses("video clip -o out", &["2.jpg", "2.png", "same name"]);
}
