use std::ops::Range;

use crate::{Error, clip::Clip, error::Result, task::Task};

/// Which pairs a job covers.
pub struct Plan {
    frames: Range<usize>,
    step: usize,
    /// From one pair's first frame to the next one's, in steps.
    stride: usize,
    /// This shard's pairs, counted along the range.
    share: Range<usize>,
    /// A video's length is known only roughly, so its last shard goes on until the frames end.
    open_ended: bool,
}

impl Plan {
    pub fn new(task: &Task, clip: &Clip) -> Result<Self> {
        let count = clip.frame_count();
        let stride = if task.in_pairs { 2 } else { 1 };
        let frames =
            task.frames.start.checked_next_multiple_of(stride).unwrap_or(usize::MAX)..task.frames.end;
        let span = frames.end.min(count).saturating_sub(frames.start);
        let pairs = (span.saturating_sub(1) / task.step).div_ceil(stride);
        if pairs == 0 {
            let cause = match count {
                0 | 1 => {
                    format!("has {count} frame(s), but flow needs two; give a video or a folder of pictures")
                }
                _ => format!("has {count} frames, and the range and step leave no pair of them"),
            };
            return Err(Error::input(&task.input, cause));
        }
        let open_ended = task.shard.is_last() && matches!(clip, Clip::Video(_));
        Ok(Self { frames, step: task.step, stride, share: task.shard.share(pairs), open_ended })
    }

    pub fn expected_pairs(&self) -> usize {
        self.share.len()
    }

    /// The indices of each pair's two frames.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let end = if self.open_ended { usize::MAX } else { self.share.end };
        let frames = self.frames.clone().step_by(self.step).skip(self.share.start * self.stride);
        frames
            .clone()
            .zip(frames.skip(1))
            .map(<[usize; 2]>::from)
            .step_by(self.stride)
            .take(end - self.share.start)
    }
}
