//! Where a video can be entered: its keyframes, and the time by which each frame is known.

use super::listing::Listing;

/// Containers that store the time of each frame and an index of keyframes.
const FORMATS: [&str; 2] = ["mov", "matroska"];

/// Codecs in which a packet is one frame. VP8 has hidden frames, and MPEG-4 packs two or skips one.
const CODECS: [&str; 7] = ["h264", "hevc", "vp9", "av1", "prores", "dnxhd", "ffv1"];

/// Fewer frames are decoded in the time that a seek takes.
const LEAST_SKIPPED: usize = 16;

/// In seconds. ffmpeg takes and prints times in microseconds.
const TOLERANCE: f64 = 1e-5;

pub struct Landmarks {
    /// When each frame is shown, in seconds and in rising order.
    times: Vec<f64>,
    /// Indices into those, rising too.
    keyframes: Vec<usize>,
}

/// The seconds at which to start decoding, and those from which frames are wanted.
#[derive(Clone, Copy)]
pub struct Seek {
    pub keyframe: f64,
    wanted: f64,
}

impl Landmarks {
    pub fn of(listing: &Listing, format: &str) -> Option<Self> {
        (FORMATS.contains(&format) && CODECS.contains(&listing.codec.as_str())).then_some(())?;
        let (keyframes, mut times) = (listing.keyframe_seconds()?, listing.seconds());
        let in_decoding_order = times.clone();
        times.sort_by(f64::total_cmp);
        let index = |time: &f64| times.partition_point(|other| other < time);
        // A decoder gives the frames in the order of their times only if those never jump back.
        const MOST_REORDERED: usize = 32;
        let is_orderly = times.is_sorted_by(|a, b| a + 4.0 * TOLERANCE < *b)
            && in_decoding_order.iter().map(index).zip(0..).all(|(a, b)| a.abs_diff(b) <= MOST_REORDERED);
        let keyframes: Vec<_> = keyframes.iter().map(index).collect();
        (is_orderly && keyframes.is_sorted()).then_some(Self { times, keyframes })
    }

    pub fn frames(&self) -> usize {
        self.times.len()
    }

    /// From the last keyframe that is shown no later than frame `first`, so that no wanted frame is one of those
    /// that lead an open group of pictures. `None` if that saves nothing.
    pub fn seek(&self, first: usize, wanted: usize) -> Option<Seek> {
        let keyframe = *self.keyframes.iter().rfind(|&&keyframe| keyframe <= first)?;
        let wanted = self.times.get(wanted)? - TOLERANCE;
        (keyframe >= LEAST_SKIPPED).then_some(Seek { keyframe: self.times[keyframe] + TOLERANCE, wanted })
    }

    pub fn shows_at(&self, frame: usize, seconds: f64) -> bool {
        self.times.get(frame).is_some_and(|time| (time - seconds).abs() < TOLERANCE)
    }

    pub fn keyframe_at(&self, seconds: f64) -> Option<usize> {
        self.keyframes.iter().copied().find(|&keyframe| self.shows_at(keyframe, seconds))
    }
}

impl Seek {
    /// Prints the time of each frame as information (level 32), and passes the wanted ones. A first frame that
    /// depends on others gets a time that no frame has.
    pub fn filter(self) -> String {
        format!("select='gte(print(if(n+key*eq(pict_type,I),t,-1e9),32),{:.6})'", self.wanted)
    }
}
