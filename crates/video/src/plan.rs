use std::ops::Range;

use crate::{Error, Job, clip::Clip, error::Result};

/// Which pairs a job covers.
pub struct Plan {
    frames: Range<usize>,
    step: usize,
    /// This shard's pairs, counted along the range.
    share: Range<usize>,
    /// A video's length is known only roughly, so its last shard goes on until the frames end.
    open_ended: bool,
}

impl Plan {
    pub fn new(job: &Job, clip: &Clip) -> Result<Self> {
        let count = clip.frame_count();
        let span = job.frames.end.min(count).saturating_sub(job.frames.start);
        let pairs = span.saturating_sub(1) / job.step;
        if pairs == 0 {
            let cause = match count {
                0 | 1 => {
                    format!("has {count} frame(s), but flow needs two; give a video or a folder of pictures")
                }
                _ => format!("has {count} frames, and the range and step leave no pair of them"),
            };
            return Err(Error::input(&job.input, cause));
        }
        let open_ended = job.shard.is_last() && matches!(clip, Clip::Video(_));
        Ok(Self { frames: job.frames.clone(), step: job.step, share: job.shard.share(pairs), open_ended })
    }

    pub fn expected_pairs(&self) -> usize {
        self.share.len()
    }

    /// The indices of each pair's two frames.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let end = if self.open_ended { usize::MAX } else { self.share.end };
        let frames = self.frames.clone().step_by(self.step).skip(self.share.start);
        frames.clone().zip(frames.skip(1)).map(<[usize; 2]>::from).take(end - self.share.start)
    }
}
