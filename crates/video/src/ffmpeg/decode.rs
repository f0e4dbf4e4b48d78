use std::{
    io::{self, BufReader},
    process::ChildStdout,
};

use pgmflow::Frame;

use super::{Process, Video, ppm::Header};
use crate::error::Result;

/// The frames of a video, upright. They come as PPM pictures, so each states its own size, which a
/// rotation tag changes, and ffmpeg picks 16 bits for a source that has more than 8.
///
/// Seeking is not exact in every container, so frames are counted from the start and those before
/// the wanted one are dropped. ffmpeg starts only when a frame is wanted.
pub struct Decoder<'a> {
    video: &'a Video,
    state: State,
    next: usize,
}

enum State {
    Unstarted,
    Running(Process, BufReader<ChildStdout>),
    Ended(Result<()>),
}

impl<'a> Decoder<'a> {
    pub fn new(video: &'a Video) -> Self {
        Self { video, state: State::Unstarted, next: 0 }
    }

    /// Indices must rise. `None` at the end, for which [`finish`](Self::finish) gives the reason.
    pub fn frame(&mut self, index: usize) -> Option<Frame> {
        if let State::Unstarted = self.state {
            self.state = self.start().unwrap_or_else(|error| State::Ended(Err(error)));
        }
        let State::Running(process, pipe) = &mut self.state else { return None };
        let skipped = (self.next..index).try_for_each(|_| Header::read(pipe)?.skip_pixels(pipe));
        self.next = index + 1;
        let outcome = match skipped.and_then(|()| Header::read(pipe)?.read_pixels(pipe)) {
            Ok(frame) => return Some(frame),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                process.wait().and_then(|complaints| undamaged(process, &complaints))
            }
            Err(error) => Err(process.error(error)),
        };
        self.state = State::Ended(outcome);
        None
    }

    fn start(&self) -> Result<State> {
        let mut command = self.video.command();
        command.args(["-c:v", "ppm", "-f", "image2pipe", "pipe:1"]);
        let mut process = Process::start(&mut command, &self.video.path)?;
        let pipe = process.child.stdout.take().ok_or_else(|| process.error("gave no pipe"))?;
        Ok(State::Running(process, BufReader::with_capacity(1 << 16, pipe)))
    }

    pub fn finish(self) -> Result<()> {
        match self.state {
            State::Unstarted => Ok(()),
            // The pipe stays open until ffmpeg is dead, or it would complain of that.
            State::Running(mut process, _pipe) => {
                process.kill();
                let complaints = process.complaints();
                undamaged(&process, &complaints)
            }
            State::Ended(outcome) => outcome,
        }
    }
}

/// ffmpeg exits with 0 after a truncated or damaged file, so only its messages tell.
fn undamaged(process: &Process, complaints: &str) -> Result<()> {
    if complaints.is_empty() {
        return Ok(());
    }
    Err(process.error(format!("the video is damaged, so frames may be wrong or missing ({complaints})")))
}
