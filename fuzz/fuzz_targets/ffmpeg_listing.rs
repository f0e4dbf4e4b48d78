#![no_main]

#[path = "../../crates/video/src/ffmpeg/listing.rs"]
mod listing;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut listing = listing::Listing::default();
    text.lines().for_each(|line| listing.note(line));
    assert!(listing.before_keyframe + listing.shown_early <= listing.packets());
    assert!(listing.frame_rate().is_none_or(|rate| rate.is_finite() && rate > 0.0));
    assert!(!listing.has_gaps() || listing.packets() > 2);
    assert!(listing.has_gaps() || !listing.ends_ragged());
    assert!(!listing.reaches(f64::NAN));
});
