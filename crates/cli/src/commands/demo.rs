use std::path::{Path, PathBuf};

use anyhow::Result;
use pgmflow::{
    Estimator, Frame,
    io::{
        self,
        support::{Guard, OutputFolder},
    },
    metrics,
};
use pgmflow_scenes::Scene;
use rayon::prelude::*;

use crate::{
    console::Report,
    options::{Method, from_one_to, milliseconds},
    scores,
};

const SIZE: (usize, usize) = (960, 540);
const FILES: [&str; 7] =
    ["first.png", "second.png", "flow.flo", "truth.flo", "flow.png", "truth.png", "error.png"];

/// Render a scene with exact truth, estimate its flow, score it and draw it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow demo -o demo --preset best")]
pub struct Args {
    /// The folder for the frames, flow files and pictures
    #[arg(short, long, value_name = "DIR", default_value = "demo")]
    output: PathBuf,

    /// Also render this many frames of the scene into DIR/clip, to try `video` on
    #[arg(long, value_name = "FRAMES", value_parser = from_one_to(1000))]
    clip: Option<usize>,

    #[command(flatten)]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        self.method.run(|estimator| self.demonstrate(estimator))
    }

    fn demonstrate(&self, mut estimator: Estimator) -> Result<Report> {
        let folder = OutputFolder::open(&Guard::new(&self.method.settings.config), &self.output, "demo")?;
        let (frames, frame_name) =
            (0..self.clip.unwrap_or(0), |t| Path::new("clip").join(format!("{t:03}.png")));
        folder.check_all(FILES)?;
        folder.check_all(frames.clone().map(frame_name))?;
        let scene = Scene::demo(SIZE.0, SIZE.1);
        let (first, second) = rayon::join(|| Frame::new(scene.frame(0)), || Frame::new(scene.frame(1)));
        let (first, second, truth) = (first?, second?, scene.flow(0));

        let flow = estimator.estimate(first.view(), second.view())?;
        let score = metrics::score(&flow, &truth)?.into();

        folder.write_frame("first.png", first.view())?;
        folder.write_frame("second.png", second.view())?;
        folder.write_flow("flow.flo", &flow)?;
        folder.write_flow("truth.flo", &truth)?;
        let scale = io::auto_scale(&truth);
        folder.write_picture("flow.png", io::color_flow(&flow, scale).view())?;
        folder.write_picture("truth.png", io::color_flow(&truth, scale).view())?;
        folder.write_picture("error.png", scores::error_picture(&flow, &truth)?.view())?;
        frames
            .into_par_iter()
            .try_for_each(|t| folder.write_picture(frame_name(t), scene.frame(t).view()))?;
        folder.tidy()?;

        let mut json = self.method.describe(SIZE, estimator.timings());
        scores::add_figures(&mut json, &score);
        let text = format!(
            "A rendered scene of {} x {} with motion up to {scale:.0} px, by `{}` in {}:\n{}\
             In {}: first.png, second.png, flow.flo, truth.flo, and the pictures flow.png, truth.png, error.png\n",
            SIZE.0,
            SIZE.1,
            self.method.settings.preset,
            milliseconds(estimator.timings()),
            scores::figures(&score),
            self.output.display(),
        );
        Ok(Report::result(json, text))
    }
}
