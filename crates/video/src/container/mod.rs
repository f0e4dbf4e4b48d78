//! Whether a video file ends before the frames that its container promises. ffmpeg reads what is there
//! and, for most containers, says nothing of the rest.

mod bytes;
mod chunked;
mod mp4;
mod streamed;

use std::io::{Read, Seek};

use self::bytes::Bytes;

/// What ffmpeg found of the video stream.
#[derive(Clone, Copy)]
pub struct Stream {
    /// The container's own number for it.
    pub track: Option<u32>,
    pub last_packet_bytes: u64,
}

/// `format` is the first of ffmpeg's names for the container. What cannot be understood is not taken for cut.
pub fn is_cut(file: impl Read + Seek, format: &str, stream: Stream) -> bool {
    let check = |file: &mut Bytes<_>| match format {
        "mov" => mp4::is_cut(file, stream.track),
        "avi" => chunked::avi_is_cut(file),
        "asf" => chunked::asf_is_cut(file),
        "apng" => chunked::png_is_cut(file),
        "gif" => chunked::gif_is_cut(file),
        "flv" => streamed::flv_is_cut(file),
        "ogg" => streamed::ogg_is_cut(file),
        "mpegts" => streamed::ts_is_cut(file),
        "yuv4mpegpipe" => streamed::y4m_is_cut(file, stream.last_packet_bytes),
        _ => None,
    };
    Bytes::new(file).and_then(|mut file| check(&mut file)).unwrap_or(false)
}
