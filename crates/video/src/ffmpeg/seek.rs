//! Decoding from a keyframe, for as long as all shows that the frames are those of a run from the start.

use std::{
    io::{BufRead, BufReader},
    process::ChildStdout,
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use pgmflow::Frame;

use super::{
    landmarks::Landmarks,
    log::{Log, Phase},
    ppm::Header,
    probe::Video,
    process::Process,
};

/// A frame's time is printed before its pixels are written, so this passes only if the line was lost.
const PATIENCE: Duration = Duration::from_secs(5);

/// The frame may differ from that of a run from the start. Such a run finds out what is wrong, if anything.
pub struct Doubt;

pub struct Shortcut<'a> {
    landmarks: &'a Landmarks,
    process: Process,
    pipe: BufReader<ChildStdout>,
    /// That of the video's first frame, to which a run from the start converts all others.
    layout: Header,
    /// The time of each decoded frame, or `None` once ffmpeg has complained or the layout has changed.
    times: Receiver<Option<f64>>,
    /// The indices of the next of those, once the keyframe has come, and of the next picture in the pipe.
    next_time: Option<usize>,
    next_picture: usize,
}

impl<'a> Shortcut<'a> {
    /// Decodes every frame from `first` on, and gives them from `wanted` on. `None` if no seek leads there.
    pub fn start(video: &'a Video, first: usize, wanted: usize) -> Option<Self> {
        let landmarks = video.landmarks.as_ref()?;
        let mut command = video.pictures(Some(landmarks.seek(first, wanted)?));
        let (sender, times) = mpsc::channel();
        let watch = move |time, log: &Log| _ = sender.send(is_untroubled(log).then_some(time));
        let mut process = Process::start_watched(&mut command, &video.path, watch).ok()?;
        let pipe = process.output().ok()?;
        let mut from_start = Process::start(&mut video.pictures(None), &video.path).ok()?;
        let layout = Header::read(&mut from_start.output().ok()?).ok()?;
        Some(Self { landmarks, process, pipe, layout, times, next_time: None, next_picture: wanted })
    }

    /// Indices must rise. `None` past the last frame.
    pub fn frame(&mut self, index: usize) -> Result<Option<Frame>, Doubt> {
        while self.next_picture < self.landmarks.frames() {
            let header = Header::read(&mut self.pipe).ok().filter(|header| *header == self.layout);
            let (header, picture) = (header.ok_or(Doubt)?, self.next_picture);
            self.follow_times_to(picture).ok_or(Doubt)?;
            self.next_picture += 1;
            if picture == index {
                return header.read_pixels(&mut self.pipe).map(Some).map_err(|_| Doubt);
            }
            header.skip_pixels(&mut self.pipe).map_err(|_| Doubt)?;
        }
        let ends_here = self.pipe.fill_buf().is_ok_and(<[u8]>::is_empty)
            && matches!(self.process.wait(), (log, Ok(())) if is_untroubled(&log));
        if ends_here { Ok(None) } else { Err(Doubt) }
    }

    /// Checks that decoding began at a keyframe, and has given each listed frame since, up to this one.
    fn follow_times_to(&mut self, frame: usize) -> Option<()> {
        loop {
            let time = self.times.recv_timeout(PATIENCE).ok()??;
            let index = self.next_time.or_else(|| self.landmarks.keyframe_at(time))?;
            (index <= frame && self.landmarks.shows_at(index, time)).then_some(())?;
            self.next_time = Some(index + 1);
            if index == frame {
                return Some(());
            }
        }
    }
}

fn is_untroubled(log: &Log) -> bool {
    log.sizes.is_steady() && log.complaints.iter().all(|complaint| complaint.phase == Phase::Opening)
}
