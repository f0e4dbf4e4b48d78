use std::{fs, io::Write};

use pgmflow_io::support::{AtomicFile, write_file};

use crate::support::*;

#[test]
fn the_old_file_stays_until_the_new_one_is_committed() {
    let scratch = Scratch::new();
    let path = scratch.file("a", "old");
    let mut dropped = AtomicFile::create(&path).unwrap();
    dropped.write_all(b"half").unwrap();
    drop(dropped);
    assert_eq!((fs::read(&path).unwrap(), scratch.count()), (b"old".to_vec(), 1));
    write_file(&path, b"new").unwrap();
    assert_eq!((fs::read(&path).unwrap(), scratch.count()), (b"new".to_vec(), 1));
}

#[test]
fn only_abandoned_files_are_removed() {
    let scratch = Scratch::new();
    std::mem::forget(AtomicFile::create(scratch.path("a")).unwrap());
    let kept = scratch.file(".mine.tmp", "");
    assert_eq!(scratch.count(), 2);
    AtomicFile::remove_abandoned(scratch.path(""));
    assert!(kept.exists() && scratch.count() == 1);
}

#[test]
fn a_folder_or_a_missing_one_is_refused_at_once() {
    let scratch = Scratch::new();
    let message = |name| AtomicFile::create(scratch.path(name)).unwrap_err().to_string();
    assert!(message("absent/a").contains("absent does not exist"));
    assert!(message("").contains("is a folder") && message("new/").contains("is a folder"));
}

#[cfg(unix)]
#[test]
fn links_stay_links_and_permissions_are_the_usual_ones() {
    let scratch = Scratch::new();
    let (target, usual) = (scratch.file("target", "old"), scratch.file("usual", ""));
    std::os::unix::fs::symlink(&target, scratch.path("link")).unwrap();
    write_file(scratch.path("link"), b"new").unwrap();
    assert!(scratch.path("link").is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"new");
    assert_eq!(fs::metadata(target).unwrap().permissions(), fs::metadata(usual).unwrap().permissions());
}
