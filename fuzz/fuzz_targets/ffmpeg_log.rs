#![no_main]
#![expect(dead_code, reason = "no ffmpeg is started")]

#[path = "../../crates/video/src/ffmpeg/header.rs"]
mod header;
#[path = "../../crates/video/src/ffmpeg/log.rs"]
mod log;
#[path = "../../crates/video/src/ffmpeg/sizes.rs"]
mod sizes;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let log = log::Log::read(bytes);
    assert!(log.complaints.len() <= 30);
    assert_eq!(
        log.failure().is_some_and(|line| !line.is_empty() && !line.contains('\n')),
        !log.complaints.is_empty()
    );
    assert_eq!(log.header.main_stream().is_some(), !log.header.streams.is_empty());
    for frames in [0..usize::MAX, 2..5] {
        if let Some((index, [usual, own])) = log.sizes.first_scaled(frames.clone()) {
            assert!(frames.contains(&index) && usual != own);
        }
    }
});
