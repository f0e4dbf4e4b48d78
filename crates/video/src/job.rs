use std::{
    ops::{Bound, ControlFlow, RangeBounds},
    path::PathBuf,
    time::Instant,
};

use pgmflow::{
    Estimator,
    io::{FlowFormat, StackChoice, support::Masking},
};

use crate::{
    Error, Progress, Shard, Summary, claim::Claim, clip::Clip, color::Colors, error::Result, output::Output,
    pipeline, plan::Plan, record::Record, task::Task,
};

/// A clip, an output folder, and what to write there.
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    task: Task,
    overwrite: bool,
    colors: Option<Colors>,
}

impl Job {
    /// Flow for every pair of `input`, as `.flo` files in the folder `output`, which is made if need be.
    ///
    /// `input` is a video file or a [stack](pgmflow::io::Stack), whose frames are named from `000000`, or a folder, whose pictures
    /// are taken in numeric order. A folder that holds several series is refused: pick one with a pattern
    /// such as `frames/left_*.png` or `frames/%03d_left.png`.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        let task = Task {
            input: input.into(),
            choice: StackChoice::default(),
            output: Output::new(output.into()),
            frames: 0..usize::MAX,
            step: 1,
            in_pairs: false,
            mask: None,
            uses_alpha: false,
            max_side: None,
            shard: Shard::default(),
        };
        Self { task, overwrite: false, colors: None }
    }

    /// The format of the flow files.
    pub fn with_format(mut self, format: FlowFormat) -> Self {
        self.task.output.format = format;
        self
    }

    /// Uses only these frames, counted from 0 in the clip's order.
    pub fn with_frames(mut self, frames: impl RangeBounds<usize>) -> Self {
        self.task.frames.start = match frames.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        self.task.frames.end = match frames.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => usize::MAX,
        };
        self
    }

    /// Uses every `step`th frame, so that each flow spans `step` frames.
    pub fn with_step(mut self, step: usize) -> Self {
        self.task.step = step;
        self
    }

    /// Takes the frames as separate pairs, each with one flow from its first frame to its second. Two series,
    /// such as `exp_N_a` and `exp_N_b`, are paired by their numbers, and any other frames two by two.
    pub fn with_pairs(mut self, in_pairs: bool) -> Self {
        self.task.in_pairs = in_pairs;
        self
    }

    /// Picks the frames of a stack that has channels or slices besides time.
    pub fn with_stack_choice(mut self, choice: StackChoice) -> Self {
        self.task.choice = choice;
        self
    }

    /// Leaves out the pixels that are black in this picture: they give no matches, and their flow is unknown.
    pub fn with_mask(mut self, picture: impl Into<PathBuf>) -> Self {
        self.task.mask = Some(picture.into());
        self
    }

    /// Leaves out the pixels of each frame that are less than half opaque. A video file has no alpha.
    pub fn with_alpha(mut self, uses_alpha: bool) -> Self {
        self.task.uses_alpha = uses_alpha;
        self
    }

    /// Estimates on frames shrunk to at most this many pixels a side. Results keep the clip's size,
    /// with the vectors scaled back.
    pub fn with_max_side(mut self, pixels: usize) -> Self {
        self.task.max_side = Some(pixels);
        self
    }

    /// Does one part of the pairs. All parts together give the files of a single run.
    pub fn with_shard(mut self, shard: Shard) -> Self {
        self.task.shard = shard;
        self
    }

    /// Also writes the flow from each second frame to its first, in `backward/`.
    pub fn with_backward(mut self, wanted: bool) -> Self {
        self.task.output.backward = wanted;
        self
    }

    /// Also writes masks in `occlusion/`, white where a pixel is hidden in the second frame.
    pub fn with_occlusion(mut self, wanted: bool) -> Self {
        self.task.output.occlusion = wanted;
        self
    }

    /// Also writes pictures in `confidence/`, brighter where the flow is surer.
    pub fn with_confidence(mut self, wanted: bool) -> Self {
        self.task.output.confidence = wanted;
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

    /// Does the pairs that are not finished yet, estimating in the caller's rayon pool. An estimator that has a
    /// [twin](Estimator::twin) shares the pairs with as many as the pool has threads; any other gets them all in order.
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
        let clip = Clip::open(&self.task.input, self.task.in_pairs, self.task.choice)?;
        let plan = Plan::new(&self.task, &clip)?;
        let names = |pairs| plan.pairs().take(pairs).map(|[first, _]| clip.name(first)).collect::<Vec<_>>();
        let masking = Masking::new(self.task.mask.as_deref(), self.task.uses_alpha)?;
        let guard = clip.guard().with_inputs(&self.task.mask);
        let guarded =
            |colors| Colors::guard(colors, &guard, &self.task.output, &names(plan.expected_pairs()));
        let drawing = self.colors.as_ref().map(guarded).transpose()?;
        let record = Record::new(&self.task, &clip, estimator.config())?;
        let claim = Claim::take(&self.task.output, &guard, &record, self.overwrite)?;
        if let Some(drawing) = &drawing {
            drawing.rehearse()?;
        }

        let mut summary =
            pipeline::run(&self.task, &clip, &plan, &masking, &claim.files, estimator, &mut report)?;
        summary.ignored = clip.ignored().to_vec();
        summary.warnings.splice(..0, clip.warnings(&self.task.frames));
        if let Some(drawing) = &drawing {
            let names = names(summary.written + summary.skipped + summary.failed);
            let mut playback = clip.playback();
            playback.frame_rate /= self.task.step as f64;
            summary.scale = drawing.draw(&names, playback, &mut report)?;
        }
        summary.total_time = start.elapsed();
        Ok(summary)
    }

    fn check(&self) -> Result<()> {
        let fault = match &self.colors {
            _ if self.task.step == 0 => "the step must be at least 1",
            _ if self.task.in_pairs && self.task.step > 1 => "separate pairs have no step",
            _ if self.task.max_side == Some(0) => "the working size must be at least 1 pixel",
            Some(_) if self.task.shard != Shard::default() => {
                "colours need the whole clip: when the shards are done, run once more without a shard"
            }
            Some(colors) => return colors.check(),
            None => return Ok(()),
        };
        Err(Error::settings(fault))
    }
}
