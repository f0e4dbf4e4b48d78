use std::{
    io::{BufWriter, Write},
    num::NonZeroUsize,
    path::PathBuf,
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use pgmflow::{
    Estimator, Frame,
    io::{self, support::AtomicFile},
};
use pgmflow_track::{Tracker, Trails, corners, grid};
use pgmflow_video::ClipWriter;
use serde_json::json;

use crate::{
    clips::{self, StackOptions, explained},
    console::Report,
    files,
    options::{Method, from_one_to},
};

/// Follow points through a clip
///
/// The CSV has the columns point,frame,x,y,visible. Points and frames count from 0, and pixel centres have
/// whole coordinates. Where visible is 0, the place is a guess.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("seeds").args(["points", "grid", "corners"]),
    after_help = "Example:\n  pgmflow track clip.mp4 -o tracks.csv --grid 32 --trails trails.mp4"
)]
pub struct Args {
    /// A video file, a folder of pictures, a pattern for some of them, or a stack
    input: PathBuf,

    /// The table to write
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,

    /// Follow these points: text or CSV with the x and y of each in the first frame
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,

    /// Follow a point every STEP pixels
    #[arg(long, value_name = "STEP")]
    grid: Option<NonZeroUsize>,

    /// Follow up to N corners of the first frame
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = from_one_to(MAX_POINTS as u64))]
    corners: usize,

    /// Also draw the tracks over the frames: a .mp4, .mov, .mkv, .webm, .avi or .gif, or a folder
    #[arg(long, value_name = "VIDEO|DIR")]
    trails: Option<PathBuf>,

    /// The frames that a trail reaches back
    #[arg(long, value_name = "N", default_value_t = 15, requires = "trails", value_parser = from_one_to(10_000))]
    trail_length: usize,

    #[command(flatten)]
    stack: StackOptions,

    #[command(flatten)]
    method: Method,
}

/// Each keeps one or two patches of 7 kB.
const MAX_POINTS: usize = 500_000;

impl Args {
    pub fn run(&self) -> Result<Report> {
        files::check_outputs(
            &[self.points.as_ref(), self.method.settings.config.as_ref()],
            &[Some(&self.output), self.trails.as_ref().filter(|path| ClipWriter::is_video(path))],
        )?;
        self.method.run(|mut estimator| self.track(&mut estimator))
    }

    fn track(&self, estimator: &mut Estimator) -> Result<Report> {
        let (start, mut frames) = (Instant::now(), self.stack.open(&self.input)?);
        frames.check_output(&self.output)?;
        let first = frames.next().with_context(|| format!("{}: has no frames", self.input.display()))??;
        let mut tracker = Tracker::new(&self.seeds(&first)?);
        let writer =
            |path| ClipWriter::create_with_sound(path, &frames, frames.frame_rate()).map_err(explained);
        let (mut video, mut trails) =
            (self.trails.as_ref().map(writer).transpose()?, Trails::new(self.trail_length));

        let named = || self.output.display().to_string();
        let mut table = BufWriter::new(AtomicFile::create(&self.output)?);
        writeln!(table, "point,frame,x,y,visible").with_context(named)?;
        let (bar, mut count, mut visible) = (clips::progress(&frames)?, 0, 0);
        for frame in [Ok(first)].into_iter().chain(frames) {
            let frame = frame?;
            let backdrop = video.is_some().then(|| frame.clone());
            let points = tracker.push(estimator, frame).with_context(|| {
                self.points.as_ref().filter(|_| count == 0).unwrap_or(&self.input).display().to_string()
            })?;
            for (index, point) in points.iter().enumerate() {
                let ([x, y], flag) = (point.position(), u8::from(point.is_visible()));
                writeln!(table, "{index},{count},{x:.3},{y:.3},{flag}").with_context(named)?;
                visible += usize::from(flag);
            }
            if let Some((video, backdrop)) = video.as_mut().zip(backdrop) {
                video.push(Frame::new(trails.draw(backdrop.view(), points))?)?;
            }
            count += 1;
            bar.inc(1);
        }
        let table = table.into_inner().map_err(|error| error.into_error()).with_context(named)?;
        video.map(ClipWriter::finish).transpose()?;
        table.commit()?;

        let (points, seconds) = (tracker.points().len(), start.elapsed().as_secs_f64());
        let share = visible as f64 / (points * count) as f64;
        let json =
            json!({ "points": points, "frames": count, "visible": share, "seconds": { "total": seconds } });
        let percent = 100.0 * share;
        let note = format!(
            "{}: {points} points in {count} frames, {percent:.0} % visible, in {seconds:.2} s",
            named()
        );
        Ok(Report::note(json, note))
    }

    fn seeds(&self, first: &Frame) -> Result<Vec<[f32; 2]>> {
        let (points, source, lack) = match (&self.points, self.grid) {
            (Some(path), _) => (io::read_points(path)?, path, "has no points"),
            (_, Some(step)) => (grid(first.size(), step), &self.input, "has no pixels"),
            _ => (
                corners(first.view(), self.corners),
                &self.input,
                "its first frame has no corners; give --points or --grid",
            ),
        };
        let (count, source) = (points.len(), source.display());
        ensure!(count > 0, "{source}: {lack}");
        ensure!(count <= MAX_POINTS, "{source}: {count} points are past the limit of {MAX_POINTS}");
        Ok(points)
    }
}
