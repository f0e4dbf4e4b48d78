use std::path::PathBuf;

use anyhow::Result;
use pgmflow::{Estimator, FlowField, Timings, io};

use crate::{
    console::{self, Report},
    files::{self, Pair},
    mask::MaskOptions,
    options::{Method, from_one_to, milliseconds, positive},
};

/// Estimate dense flow from one frame to another
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow flow first.png second.png -o flow.flo --color flow.png")]
pub struct Args {
    #[command(flatten)]
    pair: Pair,

    /// The flow file; its extension picks .flo, .png (KITTI), .npy, .pfm, .exr or .tif
    #[arg(short, long, value_name = "FLOW", value_parser = files::flow_name())]
    output: PathBuf,

    /// Also write the flow from the second frame to the first
    #[arg(long, value_name = "FLOW", value_parser = files::flow_name())]
    backward: Option<PathBuf>,

    /// Also write a mask, white where the first frame is hidden in the second
    #[arg(long, value_name = "PNG", value_parser = files::picture_name())]
    occlusion: Option<PathBuf>,

    /// Also write the confidence, brighter where the flow is surer
    #[arg(long, value_name = "PNG", value_parser = files::picture_name())]
    confidence: Option<PathBuf>,

    /// Also draw the flow in colour
    #[arg(long, value_name = "PNG", value_parser = files::picture_name())]
    color: Option<PathBuf>,

    /// The length that gets full saturation [default: the longest vector's]
    #[arg(long, value_name = "PIXELS", requires = "color", value_parser = positive)]
    max: Option<f32>,

    /// Estimate this many times and report the quickest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = from_one_to(1_000_000))]
    repeat: usize,

    #[command(flatten)]
    masks: MaskOptions,

    #[command(flatten)]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let extras = [&self.backward, &self.occlusion, &self.confidence, &self.color].map(Option::as_ref);
        files::check_outputs(
            &[
                Some(&self.pair.first),
                Some(&self.pair.second),
                self.method.settings.config.as_ref(),
                self.masks.mask.as_ref(),
            ],
            &[&[Some(&self.output)], &extras[..]].concat(),
        )?;
        self.method.run(|mut estimator| self.estimate(&mut estimator))
    }

    fn estimate(&self, estimator: &mut Estimator) -> Result<Report> {
        let [first, second] = self.masks.read(&self.pair)?;
        let analyze = self.backward.is_some() || self.occlusion.is_some() || self.confidence.is_some();
        let (mut flow, mut analysis, mut quickest) = (FlowField::default(), None, None::<Timings>);
        for _ in 0..self.repeat {
            if analyze {
                analysis = Some(estimator.analyze(first.view(), second.view())?);
            } else {
                estimator.estimate_into(first.view(), second.view(), &mut flow)?;
            }
            quickest = quickest.into_iter().chain([estimator.timings().clone()]).min_by_key(Timings::total);
        }
        let timings = quickest.unwrap_or_default();
        let flow = analysis.as_ref().map_or(&flow, |analysis| analysis.flow());

        let (width, height) = flow.size();
        let mut json = self.method.describe(flow.size(), &timings);
        json["matches"] = estimator.matches().len().into();
        json["unrelated"] = self.pair.warn_if_unrelated(estimator).into();
        let mut note = format!("{}: {width} x {height} in {}", self.output.display(), milliseconds(&timings));
        if let Some(analysis) = &analysis {
            if let Some(path) = &self.backward {
                files::write_flow(path, analysis.backward())?;
            }
            if let Some(path) = &self.occlusion {
                io::write_picture(path, analysis.occlusion())?;
            }
            if let Some(path) = &self.confidence {
                io::write_picture(path, io::grey_picture(analysis.confidence()).view())?;
            }
        }
        if let Some(path) = &self.color {
            let scale = self.max.unwrap_or_else(|| io::auto_scale(flow));
            io::write_picture(path, io::color_flow(flow, scale).view())?;
            json["scale"] = console::number(scale);
            note += &format!("\n{}", super::show::describe_scale(path, scale));
        }
        // Last, so that a script that finds it finds the rest too.
        files::write_flow(&self.output, flow)?;
        Ok(Report::note(json, note))
    }
}
