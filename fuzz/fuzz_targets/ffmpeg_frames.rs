#![no_main]

#[path = "../../crates/video/src/ffmpeg/ppm.rs"]
mod ppm;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut read, mut skipped) = (bytes, bytes);
    while ppm::Header::read(&mut read).and_then(|header| header.read_pixels(&mut read)).is_ok() {
        ppm::Header::read(&mut skipped).unwrap().skip_pixels(&mut skipped).unwrap();
        assert_eq!(read.len(), skipped.len());
    }
});
