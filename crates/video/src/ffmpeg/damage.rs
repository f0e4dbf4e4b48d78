//! Whether frames of the chosen stream are wrong or missing. ffmpeg exits with 0 after a damaged file, and
//! reports errors in intact ones, so its words count only where the frames bear them out.

use super::{
    listing::Listing,
    log::{Complaint, Log, Phase, Topic},
};

/// Decoders that mark every frame that they patch up, so that their other errors harm no picture.
const MARKING_CODECS: [&str; 11] = [
    "h264",
    "mpeg1video",
    "mpeg2video",
    "mpeg4",
    "h263",
    "flv1",
    "msmpeg4v2",
    "msmpeg4v3",
    "wmv1",
    "wmv2",
    "vc1",
];

/// What the pass over the packets says of a stream.
pub struct Health {
    /// How it falls short of the container's promise.
    shortfall: Option<String>,
    marks_frames: bool,
    /// The stream starts where the decoder lacks what the first packets refer to.
    starts_midway: bool,
    /// Joining transport streams breaks their packets' counter, though nothing is lost.
    may_be_joined: bool,
    least_frames: usize,
}

impl Health {
    /// `is_cut` is the verdict on the container's structure.
    pub fn new(listing: &Listing, log: &Log, is_cut: bool) -> Self {
        let header = &log.header;
        // ffmpeg's times count from the start, and some containers' durations from zero.
        let reaches_end = header.seconds.map(|seconds| listing.reaches(seconds - header.start.max(0.0)));
        let format = header.format.as_str();
        let ends_early = match format {
            // Elsewhere the duration is a guess, or that of a longer sound.
            "mxf" | "ivf" => reaches_end == Some(false),
            "mpegts" | "mpeg" => listing.ends_ragged(),
            _ => false,
        };
        let shortfall = if is_cut || ends_early {
            Some(format!("the file is cut short after {} frames", listing.packets()))
        } else {
            // MP4's tables were checked, so what is said of its header is about something else.
            let counts = |said: &Complaint| {
                said.topic == Topic::Container && (format != "mov" || said.phase != Phase::Opening)
            };
            log.quote(counts).filter(|_| reaches_end != Some(true) || listing.has_gaps())
        };
        let marks_frames = MARKING_CODECS.contains(&listing.codec.as_str());
        let undecodable = listing.before_keyframe + listing.shown_early;
        Self {
            shortfall,
            marks_frames,
            starts_midway: undecodable > 0,
            may_be_joined: format == "mpegts" && marks_frames && !listing.has_gaps(),
            least_frames: listing.packets() - undecodable,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.shortfall.is_none()
    }

    /// The damage that a decoder met, which gave `all_frames` if it ran to the end.
    pub fn damage(&self, log: &Log, all_frames: Option<usize>) -> Option<String> {
        let counts = |said: &Complaint| match (said.phase, said.topic) {
            (Phase::Opening, _) if log.has_opened() => false,
            (Phase::BeforeFirstFrame, _) if self.starts_midway => false,
            (_, Topic::PatchedFrame) => true,
            (_, Topic::BrokenPacket) => !self.may_be_joined,
            (_, Topic::RefusedPacket) => all_frames.is_none_or(|frames| frames < self.least_frames),
            (_, Topic::Container) => self.shortfall.is_some(),
            (_, Topic::Other) => !self.marks_frames,
        };
        all_frames.and(self.shortfall.clone()).or_else(|| log.quote(counts))
    }
}
