#![no_main]

#[path = "../../crates/video/src/container/mod.rs"]
mod container;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let size = bytes.last().copied().unwrap_or(0);
    let stream = container::Stream { track: (size % 2 == 0).then_some(1), last_packet_bytes: size.into() };
    for format in ["mov", "avi", "asf", "apng", "gif", "flv", "ogg", "mpegts", "yuv4mpegpipe"] {
        container::is_cut(std::io::Cursor::new(bytes), format, stream);
    }
});
