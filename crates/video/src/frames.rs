use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        mpsc::{self, Receiver, SyncSender},
    },
    thread::{self, JoinHandle},
};

use pgmflow::{Frame, io::StackChoice};

use crate::{Error, clip::Clip, error::Result, timeline::Timeline};

/// The frames of a video file, a folder, a pattern or a stack, in order and all of one size.
///
/// They are read one ahead, on a thread of their own. The first fault is the last item; damage that shows
/// only at the end of a video comes after its frames.
pub struct Frames {
    pub(crate) clip: Arc<Clip>,
    pub(crate) path: PathBuf,
    timeline: Timeline,
    reading: Option<(Receiver<Result<Frame>>, JoinHandle<()>)>,
    has_ended: bool,
}

impl Frames {
    /// Takes what [`Job::new`](crate::Job::new) takes as its input.
    pub fn open(input: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(input, StackChoice::default())
    }

    /// [`open`](Self::open) for a stack that has channels or slices besides time.
    pub fn open_with(input: impl AsRef<Path>, choice: StackChoice) -> Result<Self> {
        let (path, clip) = (input.as_ref().to_owned(), Clip::open(input.as_ref(), false, choice)?);
        Ok(Self { timeline: clip.timeline(), clip: clip.into(), path, reading: None, has_ended: false })
    }

    /// The number of frames: exact, except that for a video it is a close estimate.
    pub fn expected(&self) -> usize {
        match &*self.clip {
            Clip::Video(video) => video.times.len(),
            clip => clip.frame_count(),
        }
    }

    /// The mean number of frames a second. A folder or a TIFF stack has 25.
    pub fn frame_rate(&self) -> f64 {
        self.timeline.rate
    }

    /// The seconds from the first frame to that of this index. The index after the last gives the duration.
    pub fn time(&self, index: usize) -> f64 {
        self.timeline.time(index)
    }

    /// What the user should know of these frames, though they can be read.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.clip.warnings(&(0..usize::MAX));
        warnings.extend(self.clip.ignored().first().map(|first| {
            let (count, first) = (self.clip.ignored().len(), first.display());
            format!("left out {count} picture(s) whose names do not fit those of the frames, such as {first}")
        }));
        warnings
    }

    /// Fails if a file cannot be written at `path`, or would replace one that the clip is read from.
    pub fn check_output(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.clip.guard().check_file(path)?)
    }
}

impl Iterator for Frames {
    type Item = Result<Frame>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.reading.is_none() && !self.has_ended {
            let ((sender, receiver), clip) = (mpsc::sync_channel(1), Arc::clone(&self.clip));
            self.reading = Some((receiver, thread::spawn(move || read(&clip, &sender))));
        }
        if let Ok(item) = self.reading.as_ref()?.0.recv() {
            return Some(item);
        }
        self.has_ended = true;
        // A panic must not pass for the end of the clip.
        self.reading.take()?.1.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        None
    }
}

fn read(clip: &Clip, sender: &SyncSender<Result<Frame>>) {
    let (mut reader, mut first_size) = (clip.reader(0), None);
    for index in 0.. {
        let Some(frame) = reader.frame(index) else { break };
        let frame = frame.and_then(|frame| match [*first_size.get_or_insert(frame.size()), frame.size()] {
            [usual, own] if usual == own => Ok(frame),
            sizes => {
                Err(Error::SizeMismatch { first: clip.describe(0), second: clip.describe(index), sizes })
            }
        });
        let is_fault = frame.is_err();
        if sender.send(frame).is_err() || is_fault {
            return;
        }
    }
    if let Some(fault) = reader.finish().into_iter().next() {
        let _ = sender.send(Err(fault));
    }
}

impl Drop for Frames {
    /// Waits until any ffmpeg has ended.
    fn drop(&mut self) {
        if let Some((receiver, thread)) = self.reading.take() {
            drop(receiver);
            let _ = thread.join();
        }
    }
}

impl std::fmt::Debug for Frames {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("path", &self.path).finish_non_exhaustive()
    }
}
