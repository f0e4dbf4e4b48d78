use std::{
    ops::{Bound, ControlFlow, Range, RangeBounds},
    path::PathBuf,
    time::Instant,
};

use pgmflow::{Estimator, io::FlowFormat};

use crate::{
    Error, Progress, Shard, Summary, claim::Claim, clip::Clip, color::Colors, error::Result, output::Output,
    pipeline, plan::Plan, record::Record,
};

/// A clip, an output folder, and what to write there.
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    pub(crate) input: PathBuf,
    pub(crate) output: Output,
    pub(crate) frames: Range<usize>,
    pub(crate) step: usize,
    pub(crate) max_side: Option<usize>,
    pub(crate) shard: Shard,
    overwrite: bool,
    colors: Option<Colors>,
}

impl Job {
    /// Flow for every pair of `input`, as `.flo` files in the folder `output`, which is made if need be.
    ///
    /// `input` is a video file, whose frames are named from `000000`, or a folder, whose pictures
    /// are taken in numeric order.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self {
            input: input.into(),
            output: Output::new(output.into()),
            frames: 0..usize::MAX,
            step: 1,
            max_side: None,
            shard: Shard::default(),
            overwrite: false,
            colors: None,
        }
    }

    /// The format of the flow files.
    pub fn with_format(mut self, format: FlowFormat) -> Self {
        self.output.format = format;
        self
    }

    /// Uses only these frames, counted from 0 in the clip's order.
    pub fn with_frames(mut self, frames: impl RangeBounds<usize>) -> Self {
        self.frames.start = match frames.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        self.frames.end = match frames.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => usize::MAX,
        };
        self
    }

    /// Uses every `step`th frame, so that each flow spans `step` frames.
    pub fn with_step(self, step: usize) -> Self {
        Self { step, ..self }
    }

    /// Estimates on frames shrunk to at most this many pixels a side. Results keep the clip's size,
    /// with the vectors scaled back.
    pub fn with_max_side(self, pixels: usize) -> Self {
        Self { max_side: Some(pixels), ..self }
    }

    /// Does one part of the pairs. All parts together give the files of a single run.
    pub fn with_shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// Also writes the flow from each second frame to its first, in `backward/`.
    pub fn with_backward(mut self, wanted: bool) -> Self {
        self.output.backward = wanted;
        self
    }

    /// Also writes masks in `occlusion/`, white where a pixel is hidden in the second frame.
    pub fn with_occlusion(mut self, wanted: bool) -> Self {
        self.output.occlusion = wanted;
        self
    }

    /// Also writes pictures in `confidence/`, brighter where the flow is surer.
    pub fn with_confidence(mut self, wanted: bool) -> Self {
        self.output.confidence = wanted;
        self
    }

    /// Also draws the flow in colour with one `scale` throughout: as a video if `path` ends in `.mp4`,
    /// `.mov`, `.mkv`, `.webm`, `.avi` or `.gif`, or as a folder of pictures if it has no extension.
    ///
    /// Without a scale, the least one is taken that holds every vector of nine pairs in ten, so that
    /// a scene cut does not bleach the rest. It needs all pairs, so it cannot be had with a shard.
    pub fn with_color(self, path: impl Into<PathBuf>, scale: Option<f32>) -> Self {
        Self { colors: Some(Colors { path: path.into(), scale }), ..self }
    }

    /// Deletes results of other frames or settings from the output folder, where the job would
    /// otherwise refuse. Results of this same job are kept, and so is any file that pgmflow did not write.
    pub fn with_overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Does the pairs that are not finished yet, estimating in the caller's rayon pool.
    ///
    /// A bad frame costs only its own pairs and is listed in [`Summary::problems`]. A failed write
    /// ends the run. The record covers the estimator's config, but cannot see a replaced stage: give
    /// each such estimator its own output folder.
    pub fn run(&self, estimator: &mut Estimator) -> Result<Summary> {
        self.run_with_progress(estimator, |_| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), calling `progress` on this thread after each pair. If it breaks, the job
    /// ends with [`Error::Stopped`] and can be resumed.
    pub fn run_with_progress(
        &self,
        estimator: &mut Estimator,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let start = Instant::now();
        self.check()?;
        let mut report = |state| if progress(state).is_break() { Err(Error::Stopped) } else { Ok(()) };
        let clip = Clip::open(&self.input)?;
        let plan = Plan::new(self, &clip)?;
        let names = |pairs| plan.pairs().take(pairs).map(|[first, _]| clip.name(first)).collect::<Vec<_>>();
        let guard = clip.guard();
        let guarded = |colors| Colors::guard(colors, &guard, &self.output, &names(plan.expected_pairs()));
        let drawing = self.colors.as_ref().map(guarded).transpose()?;
        let record = Record::new(self, &clip, estimator.config())?;
        let claim = Claim::take(&self.output, &guard, &record, self.overwrite)?;
        if let Some(drawing) = &drawing {
            drawing.rehearse()?;
        }

        let mut summary = pipeline::run(self, &clip, &plan, &claim.files, estimator, &mut report)?;
        summary.ignored = clip.ignored().to_vec();
        if let Some(drawing) = &drawing {
            let names = names(summary.written + summary.skipped + summary.failed);
            summary.scale = drawing.draw(&names, clip.frame_rate() / self.step as f64, &mut report)?;
        }
        summary.total_time = start.elapsed();
        Ok(summary)
    }

    fn check(&self) -> Result<()> {
        let fault = match &self.colors {
            _ if self.step == 0 => "the step must be at least 1",
            _ if self.max_side == Some(0) => "the working size must be at least 1 pixel",
            Some(_) if self.shard != Shard::default() => {
                "colours need the whole clip: when the shards are done, run once more without a shard"
            }
            Some(colors) => return colors.check(),
            None => return Ok(()),
        };
        Err(Error::settings(fault))
    }
}
