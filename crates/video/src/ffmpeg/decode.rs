use std::{
    io::{self, BufReader},
    ops::Range,
    process::ChildStdout,
};

use pgmflow::Frame;

use super::{log::Log, ppm::Header, probe::Video, process::Process, sizes};
use crate::{Error, error::Result};

/// The frames of a video, upright. They come as PPM pictures, so each states its own size, which a
/// rotation tag changes, and ffmpeg picks 16 bits for a source that has more than 8.
///
/// Seeking is not exact in every container, so frames are counted from the start and those before
/// the wanted one are dropped. ffmpeg starts only when a frame is wanted.
pub struct Decoder<'a> {
    video: &'a Video,
    state: State,
    /// From the first frame that was asked for to the last.
    wanted: Range<usize>,
}

enum State {
    Unstarted,
    Running(Process, BufReader<ChildStdout>),
    /// With what went wrong.
    Ended(Vec<Error>),
}

impl<'a> Decoder<'a> {
    pub fn new(video: &'a Video) -> Self {
        Self { video, state: State::Unstarted, wanted: 0..0 }
    }

    /// Indices must rise. `None` at the end, for which [`finish`](Self::finish) gives the reason.
    pub fn frame(&mut self, index: usize) -> Option<Frame> {
        if let State::Unstarted = self.state {
            self.state = self.start().unwrap_or_else(|error| State::Ended(vec![error]));
            self.wanted.start = index;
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

    fn start(&self) -> Result<State> {
        // Samples are taken as they are, and ffmpeg 8 refuses to convert some that it is told more about.
        let matrix = self.video.plain_matrix.unwrap_or("auto");
        let untag = format!("setparams=color_primaries=unknown:color_trc=unknown:colorspace={matrix}");
        let mut command = self.video.source.command(&self.video.path);
        command.args([
            "-vf",
            &format!("{untag},{}", sizes::filters()),
            "-c:v",
            "ppm",
            "-f",
            "image2pipe",
            "pipe:1",
        ]);
        let mut process = Process::start(&mut command, &self.video.path)?;
        let pipe = process.child.stdout.take().ok_or_else(|| process.error("gave no pipe"))?;
        Ok(State::Running(process, BufReader::with_capacity(1 << 16, pipe)))
    }

    pub fn finish(self) -> Vec<Error> {
        match self.state {
            State::Unstarted => Vec::new(),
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
