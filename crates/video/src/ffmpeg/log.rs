//! What ffmpeg's messages say of frames that are wrong or missing.

use std::io::{self, BufRead, BufReader, Read};

use super::sizes::Sizes;

/// Lost packets and patched-up frames are only warnings to ffmpeg.
const SERIOUS_WARNINGS: [&str; 2] = ["corrupt input packet", "corrupt decoded frame"];

/// Errors after which every frame arrives whole: two frames of a variable rate that round to one time,
/// and the short metadata of many webcams.
const HARMLESS_ERRORS: [&str; 2] = ["monotonic", "unable to decode APP fields"];

/// ffmpeg decodes the start of every stream while it probes, wanted or not. These begin the names of
/// the usual decoders of sound.
const SOUND: [&str; 15] = [
    "aac", "ac3", "adpcm", "alac", "amr", "dca", "eac3", "flac", "mp2", "mp3", "opus", "pcm_", "truehd",
    "vorbis", "wma",
];

#[derive(Default)]
pub struct Log {
    /// The first two, without the `[h264 @ 0x55d0] [error]` before them.
    pub complaints: Vec<String>,
    pub sizes: Sizes,
}

impl Log {
    /// Reads to the end, since ffmpeg would block for ever on a full pipe.
    pub fn read(messages: impl Read) -> Self {
        let (mut log, mut is_warning) = (Self::default(), false);
        for line in BufReader::new(messages).split(b'\n').map_while(io::Result::ok) {
            let line = String::from_utf8_lossy(&line);
            let (mut message, mut is_sound) = (line.trim(), false);
            // A line without tags continues the message before it.
            while let Some((tag, rest)) = message.strip_prefix('[').and_then(|tagged| tagged.split_once("] "))
            {
                is_warning = tag == "warning";
                is_sound |= SOUND.iter().any(|decoder| tag.starts_with(decoder));
                message = rest;
            }
            if is_warning {
                log.sizes.note(message);
            }
            let mentions = |phrases: [&str; 2]| phrases.iter().any(|phrase| message.contains(phrase));
            let counts = if is_warning { mentions(SERIOUS_WARNINGS) } else { !mentions(HARMLESS_ERRORS) };
            let is_new = !message.is_empty() && !log.complaints.iter().any(|earlier| earlier == message);
            if log.complaints.len() < 2 && counts && is_new && !is_sound {
                log.complaints.push(message.to_owned());
            }
        }
        log
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_damage_to_the_pictures_counts() {
        let log = "\
[swscaler @ 0x1] [swscaler @ 0x2] [warning] deprecated pixel format used,
    and its second line
[mjpeg @ 0x3] [error] unable to decode APP fields: Invalid data found when processing input
[aac @ 0x4] [error] Prediction is not allowed in AAC-LC.
[warning] a.ts: corrupt input packet in stream 0
[warning] a.ts: corrupt input packet in stream 0
[h264 @ 0x5] [error] no frame!
[h264 @ 0x5] [error] a third complaint";
        assert_eq!(
            Log::read(log.as_bytes()).complaints,
            ["a.ts: corrupt input packet in stream 0", "no frame!"]
        );
    }
}
