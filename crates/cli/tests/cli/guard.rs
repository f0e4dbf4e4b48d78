//! No command destroys an input, or a file that the user did not name and pgmflow did not write.

use std::fs;

use crate::support::*;

const NOT_OURS: &str = "no record that pgmflow wrote it";

/// A clip of four frames, and in `mine/` the user's own pictures of the same names.
fn with_namesakes() -> Desk {
    let desk = Desk::with_clip(4);
    (2..4).for_each(|t| desk.put_picture(&format!("mine/{t}.png"), &scene().frame(10 + t)));
    desk
}

#[test]
fn the_users_pictures_survive_colors_and_flow_even_with_overwrite() {
    let desk = with_namesakes();
    for options in ["-o out --color mine", "-o mine --format png"] {
        desk.refuses(&format!("video clip {options}"), &["2.png", NOT_OURS]);
        desk.refuses(&format!("video clip {options} --overwrite"), &["2.png", NOT_OURS]);
    }
    // A record for the flows beside them says nothing of the pictures.
    desk.ok("video clip -o mine");
    desk.refuses("video clip -o mine --format png --overwrite", &["2.png", NOT_OURS]);
    desk.ok("video clip -o out");
    desk.refuses("video clip -o out --color mine", &["2.png", NOT_OURS]);

    let before = desk.bytes("mine/3.png");
    desk.ok("video clip -o out --frames :2 --color mine");
    assert!(desk.bytes("mine/3.png") == before);
}

#[test]
fn one_kind_of_result_never_replaces_another() {
    let desk = Desk::with_clip(3);
    desk.ok("video clip -o kitti --format png --occlusion --color pictures");
    for command in [
        "video clip -o out --color kitti",
        "video clip -o out --color kitti/occlusion",
        "video clip -o pictures --format png --overwrite",
        "eval kitti kitti --error-map pictures",
    ] {
        desk.refuses(command, &["1.png", NOT_OURS]);
    }
    desk.refuses("video clip -o new --color new/occlusion", &["holds the results"]);
}

#[test]
fn files_put_among_the_results_are_neither_taken_for_them_nor_deleted() {
    let desk = Desk::with_clip(4);
    desk.ok("video clip -o out --color pictures");
    desk.put("out/occlusion/2.png", "a true mask");
    desk.refuses("video clip -o out --occlusion --overwrite", &["2.png", NOT_OURS]);
    desk.ok("video clip -o out --seed 2 --overwrite");
    assert_eq!(desk.bytes("out/occlusion/2.png"), b"a true mask");

    desk.put("pictures/1.png", "annotated");
    desk.refuses("video clip -o out --seed 2 --color pictures", &["1.png", "has changed since"]);
    desk.put_flow("out/3.flo", &uniform(SIZE, SHIFT));
    desk.refuses("video clip -o out --overwrite", &["3.flo", "has changed since"]);
    desk.ok("video clip -o out --seed 2 --confidence");
    assert!(desk.flow("out/3.flo") == uniform(SIZE, SHIFT));
}

#[cfg(unix)]
#[test]
fn an_input_is_known_behind_any_link_even_if_we_wrote_it() {
    let desk = Desk::with_clip(4);
    desk.ok("video clip -o kitti --format png --color pictures");
    for (links, folder) in [("soft", "pictures"), ("hard", "kitti")] {
        fs::create_dir(desk.path(links)).unwrap();
        for name in ["1.png", "2.png", "3.png"] {
            let (file, link) = (desk.path(folder).join(name), desk.path(links).join(name));
            if links == "soft" { std::os::unix::fs::symlink(file, link) } else { fs::hard_link(file, link) }
                .unwrap();
        }
    }
    desk.refuses("video soft -o out --color pictures", &["is an input, as soft/1.png"]);
    desk.refuses("video hard -o kitti --format png --overwrite", &["is an input, as hard/1.png"]);
    desk.refuses("convert hard/1.png kitti/1.png", &["is an input"]);
    desk.refuses("flow soft/1.png soft/2.png -o pictures/2.png", &["is an input"]);
}

#[test]
fn error_maps_and_the_demo_replace_only_their_own_files() {
    let desk = with_namesakes();
    desk.ok("video clip -o out");
    desk.refuses("eval out out --error-map mine", &["2.png", NOT_OURS]);
    desk.put("mine/truth.flo", "measured");
    desk.refuses("demo -o mine", &["truth.flo", NOT_OURS]);
    desk.put("clip/001.png", "a frame");
    desk.refuses("demo -o . --clip 2", &["001.png", NOT_OURS]);
    for seed in 0..2 {
        desk.ok("eval out out --error-map errors");
        desk.ok(&format!("demo --preset fast --seed {seed}"));
    }
}

#[test]
fn folders_from_before_files_were_listed_are_finished() {
    let desk = Desk::with_clip(5);
    desk.ok("video clip -o out --frames :3 --occlusion --color pictures");
    for name in desk.tree("").keys().filter(|name| name.ends_with(".list")) {
        fs::remove_file(desk.path(name)).unwrap();
    }
    assert_eq!(desk.ok("video clip -o out --occlusion --color pictures")["skipped"], 2);
    desk.ok("video clip -o fresh --occlusion --color all");
    assert!(desk.tree("out") == desk.tree("fresh") && desk.tree("pictures") == desk.tree("all"));
}

#[test]
fn shards_of_two_machines_can_be_copied_into_one_folder() {
    let desk = Desk::with_clip(5);
    for shard in 1..=2 {
        desk.ok(&format!("video clip -o part{shard} --shard {shard}/2"));
        desk.tree(&format!("part{shard}"))
            .iter()
            .for_each(|(name, bytes)| desk.put(&format!("all/{name}"), bytes));
    }
    assert_eq!(desk.ok("video clip -o all")["skipped"], 4);
}
