use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::Command,
};

use pgmflow::limits;

use super::{
    damage::Health,
    landmarks::{Landmarks, Seek},
    listing::Listing,
    log::Log,
    playlist,
    process::Process,
    sizes,
    source::Source,
};
use crate::{Error, container, error::Result};

/// ffmpeg would play a text file as a terminal that scrolls.
const TEXT_CODECS: [&str; 4] = ["ansi", "bintext", "xbin", "idf"];

/// A video file's main stream, as a pass over its packets describes it.
pub struct Video {
    pub path: PathBuf,
    /// The files that it names, if it is a playlist.
    pub parts: Vec<PathBuf>,
    /// Nearly always the number of frames, and the same in every shard.
    pub packets: usize,
    /// Of those, the ones before the first keyframe.
    pub before_keyframe: usize,
    pub frame_rate: Option<f64>,
    /// When each packet is shown, in seconds from the start of the file.
    pub times: Vec<f64>,
    /// The width and height of a pixel of the upright frames, if they differ.
    pub pixel_aspect: Option<(u32, u32)>,
    pub(super) source: Source,
    pub(super) plain_matrix: Option<&'static str>,
    pub(super) health: Health,
    /// `None` unless its frames can be found by their times.
    pub(super) landmarks: Option<Landmarks>,
}

impl Video {
    pub fn probe(path: &Path) -> Result<Self> {
        let mut source = Source::new(path);
        let (mut log, mut listing) = list(path, &source)?;
        if matches!(&listing, Err(Error::Ffmpeg { cause, .. }) if cause.contains("'fps_mode'")) {
            source.sync_option = "-vsync";
            (log, listing) = list(path, &source)?;
        }
        let stream = log.header.main_stream().cloned().unwrap_or_default();
        if log.header.first_stream().is_some_and(|first| first.index != stream.index) {
            source.stream = Some(stream.index);
            (log, listing) = list(path, &source)?;
        }
        let listing = listing.map_err(|error| match error {
            Error::Ffmpeg { cause, .. } if cause.contains("matches no streams") => {
                Error::input(path, "has no video stream")
            }
            error => error,
        })?;

        let file = File::open(path).map_err(Error::io(path))?;
        let found = container::Stream { track: stream.track, last_packet_bytes: listing.last_packet_bytes };
        let is_cut = container::is_cut(file, &log.header.format, found);
        let health = Health::new(&listing, &log, is_cut);
        Ok(Self {
            path: path.to_owned(),
            parts: playlist::parts(path, &log.header.format),
            packets: listing.packets(),
            before_keyframe: listing.before_keyframe,
            frame_rate: listing.frame_rate(),
            times: listing.seconds(),
            pixel_aspect: listing.pixel_aspect.map(|(a, b)| if stream.is_turned { (b, a) } else { (a, b) }),
            source,
            plain_matrix: stream.plain_matrix,
            landmarks: Landmarks::of(&listing, &log.header.format).filter(|_| health.is_complete()),
            health,
        })
    }

    /// Writes the upright frames as PPM pictures, from the beginning or from a keyframe.
    pub(super) fn pictures(&self, seek: Option<Seek>) -> Command {
        // Samples are taken as they are, and ffmpeg 8 refuses to convert some that it is told more about.
        let matrix = self.plain_matrix.unwrap_or("auto");
        let untag = format!("setparams=color_primaries=unknown:color_trc=unknown:colorspace={matrix}");
        let mut filters = vec![untag, sizes::filters()];
        filters.extend(seek.map(Seek::filter));
        let mut command = self.source.command(&self.path, seek.map(|seek| seek.keyframe));
        command.args(["-vf", &filters.join(","), "-c:v", "ppm", "-f", "image2pipe"]);
        // Each picture in one write, and not in hundreds through ffmpeg's own buffer.
        command.args(["-avioflags", "direct", "pipe:1"]);
        command
    }

    /// The stream's index in the file, unless it is the first video stream.
    pub fn later_stream(&self) -> Option<usize> {
        self.source.stream
    }
}

/// The inner error is ffmpeg's own, after which its log may still show a better way.
fn list(path: &Path, source: &Source) -> Result<(Log, Result<Listing>)> {
    let mut command = source.command(path, None);
    // Without `-copyinkf`, the packets before the first keyframe would be left out.
    let mut process =
        Process::start(command.args(["-c", "copy", "-copyinkf", "-f", "framecrc", "pipe:1"]), path)?;
    let mut listing = Listing::default();
    for line in process.child.stdout.take().map(BufReader::new).into_iter().flat_map(BufRead::lines) {
        listing.note(&line.map_err(|error| process.error(error))?);
        if TEXT_CODECS.contains(&listing.codec.as_str()) {
            return Err(Error::input(path, "is text, not a video or a folder of pictures"));
        }
        if let Some((width, height)) = listing.size {
            limits::check_size(width, height).map_err(|error| Error::input(path, error.to_string()))?;
        }
    }
    // Damage is reported by the decoder, after the frames before it have been used.
    let (log, outcome) = process.wait();
    Ok((log, outcome.map(|()| listing)))
}
