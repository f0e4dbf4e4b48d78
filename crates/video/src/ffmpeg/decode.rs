use std::{
    io::{self, BufReader},
    ops::Range,
    process::ChildStdout,
};

use pgmflow::Frame;

use super::{
    log::Log,
    ppm::Header,
    probe::Video,
    process::Process,
    seek::{Doubt, Shortcut},
};
use crate::Error;

/// The frames of a video, upright. They come as PPM pictures, so each states its own size, which a
/// rotation tag changes, and ffmpeg picks 16 bits for a source that has more than 8.
///
/// Frames are counted from the start and those before the wanted one are dropped, unless a [`Shortcut`]
/// leads there. ffmpeg starts only when a frame is wanted.
pub struct Decoder<'a> {
    video: &'a Video,
    /// The frames before this one are no concern of the caller's, nor is damage to them.
    first: usize,
    state: State<'a>,
    /// From the first frame that was asked for to the last.
    wanted: Range<usize>,
}

enum State<'a> {
    Unstarted,
    Sought(Shortcut<'a>),
    Running(Process, BufReader<ChildStdout>),
    /// With what went wrong.
    Ended(Vec<Error>),
}

impl<'a> Decoder<'a> {
    pub fn new(video: &'a Video, first: usize) -> Self {
        Self { video, first, state: State::Unstarted, wanted: 0..0 }
    }

    /// Indices must rise. `None` at the end, for which [`finish`](Self::finish) gives the reason.
    pub fn frame(&mut self, index: usize) -> Option<Frame> {
        if let State::Unstarted = self.state {
            self.state =
                Shortcut::start(self.video, self.first, index).map_or_else(|| self.start(), State::Sought);
            self.wanted.start = index;
        }
        if let State::Sought(shortcut) = &mut self.state {
            match shortcut.frame(index) {
                Ok(Some(frame)) => return Some(frame),
                Ok(None) => self.state = State::Ended(Vec::new()),
                Err(Doubt) => self.state = self.start(),
            }
        }
        let State::Running(process, pipe) = &mut self.state else { return None };
        let skipped = (self.wanted.end..index).try_for_each(|_| Header::read(pipe)?.skip_pixels(pipe));
        self.wanted.end = index + 1;
        let problems = match skipped.and_then(|()| Header::read(pipe)?.read_pixels(pipe)) {
            Ok(frame) => return Some(frame),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => match process.wait() {
                (log, Ok(())) => flaws(self.video, process, &log, self.wanted.clone(), true),
                (_, Err(error)) => vec![error],
            },
            Err(error) => vec![process.error(error)],
        };
        self.state = State::Ended(problems);
        None
    }

    fn start(&self) -> State<'a> {
        Process::start(&mut self.video.pictures(None), &self.video.path)
            .and_then(|mut process| process.output().map(|pipe| State::Running(process, pipe)))
            .unwrap_or_else(|error| State::Ended(vec![error]))
    }

    pub fn finish(self) -> Vec<Error> {
        match self.state {
            State::Unstarted | State::Sought(_) => Vec::new(),
            // The pipe stays open until ffmpeg is dead, or it would complain of that.
            State::Running(mut process, _pipe) => {
                let log = process.kill();
                flaws(self.video, &process, &log, self.wanted, false)
            }
            State::Ended(problems) => problems,
        }
    }
}

/// ffmpeg exits with 0 after a truncated or damaged file or a change of size.
fn flaws(video: &Video, ended: &Process, log: &Log, frames: Range<usize>, read_all: bool) -> Vec<Error> {
    let mut flaws = Vec::new();
    if let Some(damage) = video.health.damage(log, read_all.then(|| log.sizes.frames())) {
        flaws
            .push(ended.error(format!("the video is damaged, so frames may be wrong or missing ({damage})")));
    }
    if let Some((index, sizes)) = log.sizes.first_scaled(frames) {
        let [usual, own] = sizes.map(|(width, height)| format!("{width} x {height}"));
        let cause = format!(
            "frame {index} is {own}, but frame 0 is {usual}; frames of another size were scaled to {usual}"
        );
        flaws.push(Error::input(&ended.path, cause));
    }
    flaws
}
