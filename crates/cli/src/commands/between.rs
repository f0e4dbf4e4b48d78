use std::{path::PathBuf, time::Instant};

use anyhow::Result;
use pgmflow::io;
use pgmflow_between::Between;
use serde_json::json;

use crate::{
    console::{self, Report},
    files::{self, Pair},
    options::Method,
};

/// Draw the frame at a time between two frames
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow between first.png second.png -o halfway.png")]
pub struct Args {
    #[command(flatten)]
    pair: Pair,

    /// The picture to write
    #[arg(short, long, value_name = "PICTURE", value_parser = files::picture_name())]
    output: PathBuf,

    /// The time, from 0 at the first frame to 1 at the second
    #[arg(long, value_name = "TIME", default_value_t = 0.5, allow_negative_numbers = true, value_parser = time)]
    at: f32,

    #[command(flatten)]
    method: Method,
}

fn time(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|time| (0.0..=1.0).contains(time)).ok_or("expected a number from 0 to 1")
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        files::check_outputs(
            &[Some(&self.pair.first), Some(&self.pair.second), self.method.settings.config.as_ref()],
            &[Some(&self.output)],
        )?;
        self.method.run(|mut estimator| {
            let [first, second] = self.pair.read()?;
            let start = Instant::now();
            let between = Between::new(&mut estimator, first.view(), second.view())?;
            let (frame, seconds) = (between.at(self.at)?, start.elapsed().as_secs_f64());
            if between.is_cut() {
                console::warn("the frames look unrelated, as across a scene cut, so they are not blended");
            }
            io::write_frame(&self.output, frame.view())?;
            let (width, height) = frame.size();
            let json = json!({
                "width": width,
                "height": height,
                "at": console::number(self.at),
                "unrelated": between.is_cut(),
                "seconds": { "total": seconds },
            });
            Ok(Report::note(json, format!("{}: the frame at time {}", self.output.display(), self.at)))
        })
    }
}
