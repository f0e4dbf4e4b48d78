use std::{fs, path::PathBuf};

use anyhow::{Context, Result};
use pgmflow::{Estimator, Frame, io, metrics};
use pgmflow_scenes::Scene;
use rayon::prelude::*;

use crate::{
    console::Report,
    options::{Method, from_one_to, milliseconds},
    scores,
};

const SIZE: (usize, usize) = (960, 540);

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
        let folder = &self.output;
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        let scene = Scene::demo(SIZE.0, SIZE.1);
        let (first, second) = rayon::join(|| Frame::new(scene.frame(0)), || Frame::new(scene.frame(1)));
        let (first, second, truth) = (first?, second?, scene.flow(0));

        let flow = estimator.estimate(first.view(), second.view())?;
        let score = metrics::score(&flow, &truth)?.into();

        io::write_frame(folder.join("first.png"), first.view())?;
        io::write_frame(folder.join("second.png"), second.view())?;
        io::write_flow(folder.join("flow.flo"), &flow)?;
        io::write_flow(folder.join("truth.flo"), &truth)?;
        let scale = io::auto_scale(&truth);
        io::write_picture(folder.join("flow.png"), io::color_flow(&flow, scale).view())?;
        io::write_picture(folder.join("truth.png"), io::color_flow(&truth, scale).view())?;
        scores::write_error_map(&folder.join("error.png"), &flow, &truth)?;

        if let Some(frames) = self.clip {
            let folder = folder.join("clip");
            fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
            let render = |t| io::write_picture(folder.join(format!("{t:03}.png")), scene.frame(t).view());
            (0..frames).into_par_iter().try_for_each(render)?;
        }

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
            folder.display(),
        );
        Ok(Report::result(json, text))
    }
}
