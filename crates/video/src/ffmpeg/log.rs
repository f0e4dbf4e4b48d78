//! ffmpeg's messages, sorted by who said them and when. Their level says little: harmless remarks are
//! errors, and patched-up frames are warnings or less.

use std::io::{self, BufRead, BufReader, Read};

use super::{header::Header, sizes::Sizes};

/// The complaints that are kept of each sort.
const KEPT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// The decoder made up part of a frame.
    PatchedFrame,
    /// The demuxer doubts a packet.
    BrokenPacket,
    /// The decoder refused a packet.
    RefusedPacket,
    /// Any other error of the demuxer.
    Container,
    /// Any other error.
    Other,
}

const PHRASES: [(&str, Topic); 8] = [
    ("corrupt decoded frame", Topic::PatchedFrame),
    ("error while decoding MB", Topic::PatchedFrame),
    ("concealing ", Topic::PatchedFrame),
    ("corrupt input packet", Topic::BrokenPacket),
    ("Error while decoding stream", Topic::RefusedPacket),
    ("Error submitting packet to decoder", Topic::RefusedPacket),
    ("Error processing packet in decoder", Topic::RefusedPacket),
    ("Decoding error", Topic::RefusedPacket),
];

/// Errors about metadata beside the pixels, and about two frames of a variable rate that round to one time.
const HARMLESS: [&str; 6] = ["SEI", "VPS", "EXIF", "ICC", "APP fields", "monotonic"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// ffmpeg reads the header and tries the start of every stream, wanted or not.
    #[default]
    Opening,
    BeforeFirstFrame,
    Running,
}

#[derive(Debug)]
pub struct Complaint {
    pub topic: Topic,
    pub phase: Phase,
    /// Without the `[h264 @ 0x55d0] [error]` before it.
    pub text: String,
}

#[derive(Default)]
pub struct Log {
    pub header: Header,
    pub complaints: Vec<Complaint>,
    pub sizes: Sizes,
    /// ffmpeg catches Ctrl-C and the like, and exits with a status of its own.
    pub was_interrupted: bool,
    phase: Phase,
}

impl Log {
    /// Reads to the end, since ffmpeg would block for ever on a full pipe.
    /// `watch` gets each number that a filter prints as information, with all that was said before it.
    pub fn read(messages: impl Read, mut watch: impl FnMut(f64, &Self)) -> Self {
        let (mut log, mut level) = (Self::default(), String::from("error"));
        for line in BufReader::new(messages).split(b'\n').map_while(io::Result::ok) {
            let line = String::from_utf8_lossy(&line);
            let (mut message, mut speaker) = (line.trim_end(), "");
            // A line without a level continues the message before it.
            while let Some((tag, rest)) = message.strip_prefix('[').and_then(|tagged| tagged.split_once(']'))
            {
                match tag {
                    "info" | "warning" | "error" | "fatal" | "panic" => tag.clone_into(&mut level),
                    _ => speaker = tag.split(" @ ").next().unwrap_or(tag),
                }
                message = rest.strip_prefix(' ').unwrap_or(rest);
            }
            match message.parse() {
                Ok(number) if level == "info" => watch(number, &log),
                _ => log.note(&level, speaker, message),
            }
        }
        log
    }

    fn note(&mut self, level: &str, speaker: &str, message: &str) {
        let is_description = level == "info" && speaker.is_empty();
        match level {
            "warning" => self.sizes.note(message),
            _ if !is_description => {}
            _ if message.starts_with("Stream mapping:") || message.starts_with("Output #0") => {
                self.phase = Phase::BeforeFirstFrame;
            }
            _ if message.starts_with("Exiting normally, received signal") => self.was_interrupted = true,
            _ if self.phase == Phase::Opening => self.header.note(message),
            _ => {}
        }
        let is_error = !matches!(level, "info" | "warning");
        let topic = match PHRASES.iter().find(|(phrase, _)| message.contains(phrase)) {
            // Names and metadata may hold any words.
            Some(&(_, topic)) if !is_description => topic,
            _ if !is_error || HARMLESS.iter().any(|phrase| message.contains(phrase)) => return,
            _ if is_demuxer(speaker) => Topic::Container,
            _ => Topic::Other,
        };
        let (phase, text) =
            (if self.sizes.frames() > 0 { Phase::Running } else { self.phase }, message.trim());
        let alike = || self.complaints.iter().filter(|old| (old.topic, old.phase) == (topic, phase));
        if !text.is_empty() && alike().count() < KEPT && alike().all(|old| old.text != text) {
            self.complaints.push(Complaint { topic, phase, text: text.to_owned() });
        }
    }

    /// Whether ffmpeg got past the opening of its input, and said so.
    pub fn has_opened(&self) -> bool {
        self.phase != Phase::Opening
    }

    /// The first complaints that `counts` takes, as one line.
    pub fn quote(&self, counts: impl Fn(&Complaint) -> bool) -> Option<String> {
        let counted = self.complaints.iter().filter(|complaint| counts(complaint));
        let mut texts: Vec<_> = counted.map(|complaint| complaint.text.as_str()).collect();
        texts.dedup();
        texts.truncate(KEPT);
        (!texts.is_empty()).then(|| texts.join("; "))
    }

    /// Why ffmpeg gave up, if it did: what it said in the last phase in which it said anything.
    pub fn failure(&self) -> Option<String> {
        let last = self.complaints.last()?.phase;
        self.quote(|complaint| complaint.phase == last)
    }
}

/// ffmpeg 7 calls it `in#0`. Before that it has its own name, and these are the ones that skip over damage.
fn is_demuxer(speaker: &str) -> bool {
    let name = speaker.split(',').next().unwrap_or(speaker);
    speaker.starts_with("in#")
        || ["matroska", "mov", "avi", "ogg", "flv", "mpegts", "mpeg", "nut", "asf", "mxf"].contains(&name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complaints_are_sorted_by_topic_and_phase() {
        let log = "\
[png @ 0x1] [error] Invalid PNG signature
[in#0 @ 0x2] [error] Referenced QT chapter track not found
[info]     title           : concealing a corrupt input packet
[info] Stream mapping:
[swscaler @ 0x1] [swscaler @ 0x2] [warning] deprecated pixel format used,
    and its second line
[mjpeg @ 0x3] [error] unable to decode APP fields: Invalid data found when processing input
[h264 @ 0x5] [error] no frame!
[Eval @ 0x6] [warning] 1.000000
[warning] a.ts: corrupt input packet in stream 0
[warning] a.ts: corrupt input packet in stream 0
[h264 @ 0x5] [info] concealing 9 DC, 9 AC, 9 MV errors in P frame";
        let sorts = Log::read(log.as_bytes(), |_, _| ())
            .complaints
            .into_iter()
            .map(|complaint| (complaint.topic, complaint.phase));
        let expected = [
            (Topic::Other, Phase::Opening),
            (Topic::Container, Phase::Opening),
            (Topic::Other, Phase::BeforeFirstFrame),
            (Topic::BrokenPacket, Phase::Running),
            (Topic::PatchedFrame, Phase::Running),
        ];
        assert_eq!(sorts.collect::<Vec<_>>(), expected);
    }
}
