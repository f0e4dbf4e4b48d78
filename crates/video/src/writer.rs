use std::{
    path::Path,
    sync::mpsc::{self, SyncSender},
    thread::{self, JoinHandle},
};

use pgmflow::Frame;

use crate::{
    Error, Frames,
    clip::Clip,
    error::Result,
    ffmpeg::{Footage, Playback, Sound},
    sink::{Movie, Pictures, Sink},
};

/// Writes new frames of a clip, on a thread of its own. Unless it is [finished](Self::finish), it leaves none.
///
/// A name that ends in `.mp4`, `.mov`, `.mkv`, `.webm`, `.avi` or `.gif` gets a video of 8 bits, through
/// ffmpeg. A folder, or a name without an extension, gets `000000.png` and on (`.tif` for floats), in the
/// place of those that it got before. No file of the source is touched, nor one that pgmflow did not write.
#[derive(Debug)]
pub struct ClipWriter {
    /// `None` is sent at the end.
    sender: Option<SyncSender<Option<Frame>>>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl ClipWriter {
    /// Whether this name gets a video, and not a folder.
    pub fn is_video(path: &Path) -> bool {
        path.extension().is_some()
            && !path.is_dir()
            && !path.to_string_lossy().ends_with(std::path::is_separator)
    }

    /// For frames made from `source`, whose pixel aspect a video keeps. It fails now for what would fail later.
    pub fn create(path: impl AsRef<Path>, source: &Frames, frame_rate: f64) -> Result<Self> {
        Self::start(path.as_ref(), source, frame_rate, None)
    }

    /// Like [`create`](Self::create), for frames that last as long as the source: a video keeps its sound too.
    pub fn create_with_sound(path: impl AsRef<Path>, source: &Frames, frame_rate: f64) -> Result<Self> {
        let sound = match &*source.clip {
            Clip::Video(video) => {
                let start = video.times.iter().copied().reduce(f64::min).unwrap_or(0.0);
                Some(Sound { source: video.path.clone(), start, is_copied: true })
            }
            _ => None,
        };
        Self::start(path.as_ref(), source, frame_rate, sound)
    }

    fn start(path: &Path, source: &Frames, frame_rate: f64, sound: Option<Sound>) -> Result<Self> {
        let mut sink: Box<dyn Sink> = if Self::is_video(path) {
            if !(0.001..=1e5).contains(&frame_rate) {
                return Err(Error::settings(format!("a video cannot have {frame_rate} frames a second")));
            }
            source.check_output(path)?;
            let playback = Playback { frame_rate, ..source.clip.playback() };
            let mut footage = Footage { path: path.to_owned(), playback, sound };
            footage.rehearse()?;
            Box::new(Movie::new(footage, matches!(*source.clip, Clip::Video(_)).then_some([0.0, 65535.0])))
        } else {
            Box::new(Pictures::open(&source.clip.guard(), path)?)
        };
        let (sender, receiver) = mpsc::sync_channel::<Option<Frame>>(1);
        let thread = thread::spawn(move || {
            receiver.into_iter().try_for_each(|frame| match frame {
                Some(frame) => sink.push(frame.view()),
                None => sink.finish(),
            })
        });
        Ok(Self { sender: Some(sender), thread: Some(thread) })
    }

    /// Adds a frame. An error may be about an earlier one, and ends the writer.
    pub fn push(&mut self, frame: Frame) -> Result<()> {
        match self.sender.as_ref().map(|sender| sender.send(Some(frame))) {
            Some(Ok(())) => Ok(()),
            _ => self.wait(),
        }
    }

    /// Completes the output.
    pub fn finish(mut self) -> Result<()> {
        // If this is not received, the thread has an error to tell.
        let _ = self.sender.as_ref().map(|sender| sender.send(None));
        self.wait()
    }

    fn wait(&mut self) -> Result<()> {
        self.sender = None;
        let thread = self.thread.take().ok_or(Error::Stopped)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for ClipWriter {
    /// Waits until what is unfinished has been removed.
    fn drop(&mut self) {
        self.sender = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
