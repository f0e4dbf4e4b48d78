//! How ffmpeg is told to read one stream of a file.

use std::{
    fs::File,
    io::Read,
    path::Path,
    process::{Command, Stdio},
};

use super::process::{self, as_file};

#[derive(Clone, Copy)]
pub struct Source {
    /// The demuxer, where ffmpeg would choose the wrong one.
    format: Option<&'static str>,
    /// `None` for the first video stream that is not cover art.
    pub stream: Option<usize>,
    /// The option that turns off dropping and repeating frames: `-vsync` before ffmpeg 5.1.
    pub sync_option: &'static str,
}

impl Source {
    pub fn new(path: &Path) -> Self {
        Self { format: picture_format(path), stream: None, sync_option: "-fps_mode" }
    }

    /// Reads every frame of the stream, or those from the last keyframe at or before `seconds`, and writes to a pipe.
    pub fn command(&self, path: &Path, seconds: Option<f64>) -> Command {
        let mut command = process::command();
        if let Some(seconds) = seconds {
            // The frames keep the times that they have in a run from the start.
            command.args(["-copyts", "-start_at_zero", "-noaccurate_seek", "-ss", &format!("{seconds:.6}")]);
        }
        command.args(self.format.iter().flat_map(|format| ["-f", format]));
        // The whitelist also keeps a playlist from fetching what it names.
        command.args(["-protocol_whitelist", "file", "-i"]).arg(as_file(path));
        let stream = self.stream.map_or("0:V:0".to_owned(), |index| format!("0:{index}"));
        command.args(["-map", &stream, self.sync_option, "passthrough"]).stdout(Stdio::piped());
        command
    }
}

/// ffmpeg takes a picture's path for a pattern if it has a `%20d` or the like anywhere, whatever the content.
fn picture_format(path: &Path) -> Option<&'static str> {
    let mut start = Vec::new();
    let file =
        path.to_string_lossy().contains(['%', '*', '?', '[', '{']).then(|| File::open(path).ok())??;
    file.take(1 << 20).read_to_end(&mut start).ok()?;
    let first_of = |names: [&[u8]; 2]| start.windows(4).find(|name| names.contains(name));
    match start[..] {
        [0x89, b'P', b'N', b'G', ..] if first_of([b"acTL", b"IDAT"]) == Some(b"acTL") => Some("apng"),
        [0x89, b'P', b'N', b'G', ..] => Some("png_pipe"),
        [0xff, 0xd8, 0xff, ..] => Some("jpeg_pipe"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        _ => None,
    }
}
