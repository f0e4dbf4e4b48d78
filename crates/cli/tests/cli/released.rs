//! What commit b5c79df offered and stored. It wrote the files in `../b5c79df`, which are never rewritten.

use std::{fs, mem::discriminant, path::Path};

use serde_json::Value;

use crate::support::*;

fn stored(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/b5c79df").join(name)).unwrap()
}

fn desk_with(names: &[&str]) -> Desk {
    let desk = Desk::new();
    for name in ["clip/1.png", "clip/2.png", "clip/3.png"].iter().chain(names) {
        desk.put(name, stored(name));
    }
    desk
}

/// Every key of `old` is there, with a value of the same type.
fn assert_has_shape(new: Option<&Value>, old: &Value, place: &str) {
    let new = new.unwrap_or_else(|| panic!("{place} is gone"));
    assert!(old.is_null() || discriminant(new) == discriminant(old), "{place} is {new}");
    for (key, old) in old.as_object().into_iter().flatten() {
        assert_has_shape(new.get(key), old, &format!("{place}.{key}"));
    }
    for old in old.as_array().into_iter().flatten() {
        assert_has_shape(new.get(0), old, &format!("{place}[0]"));
    }
}

#[test]
fn every_flag_is_still_taken_and_every_json_key_still_printed() {
    let desk = desk_with(&[]);
    desk.put("c.toml", "refinement.warps = 1");
    desk.put("p.txt", "3 4");
    for line in String::from_utf8(stored("commands.tsv")).unwrap().lines() {
        let (arguments, shape) = line.split_once('\t').unwrap();
        let printed = desk.run(&format!("{arguments} --json")).expect(0, &[]).json();
        assert_has_shape(Some(&printed), &shape.parse().unwrap(), &format!("`{arguments}`"));
    }
}

/// Whether the run went on in the folder of `preset`, which has one pair of two.
fn resumes(preset: &str) -> bool {
    let [record, done, missing] =
        [".pgmflow-video.json", "1.flo", "2.flo"].map(|name| format!("{preset}/{name}"));
    let desk = desk_with(&[&record, &done]);
    let ran = desk.run(&format!("video clip -o {preset} --preset {preset}"));
    let goes_on = ran.status == Some(0);
    if goes_on {
        assert!(desk.bytes(&missing) == stored(&format!("{preset}-2.flo")), "results are mixed");
    } else {
        ran.expect(1, &["holds other results", "--overwrite"]);
        assert!(desk.bytes(&record) == stored(&record) && !desk.path(&missing).exists());
    }
    assert!(desk.bytes(&done) == stored(&done));
    goes_on
}

#[test]
fn a_half_finished_folder_is_finished_as_it_was_begun_or_refused() {
    // Our own presets may change from release to release. The paper's do not.
    resumes("balanced");
    assert!(resumes("pgm-g"));
}
