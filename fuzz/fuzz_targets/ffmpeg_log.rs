#![no_main]

#[path = "../../crates/video/src/ffmpeg/log.rs"]
mod log;
#[expect(dead_code, reason = "no ffmpeg is started")]
#[path = "../../crates/video/src/ffmpeg/sizes.rs"]
mod sizes;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let log = log::Log::read(bytes);
    assert!(log.complaints.len() <= 2 && !log.complaints.iter().any(String::is_empty));
    for frames in [0..usize::MAX, 2..5] {
        if let Some((index, [usual, own])) = log.sizes.first_scaled(frames.clone()) {
            assert!(frames.contains(&index) && usual != own);
        }
    }
});
