use std::{
    fs,
    num::NonZeroU16,
    ops::Add,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use pgmflow::{
    Plane,
    io::{
        self,
        support::{Guard, OutputFolder},
    },
    metrics,
};
use serde_json::json;

use crate::{
    Usage,
    console::Report,
    files,
    flow_folder::flow_files,
    scores::{Scored, add_figures, error_picture, figures},
    units::FlowUnits,
};

/// Score flow against the truth: two files, or two folders
///
/// Pixels without truth are left out. Folders are paired by name, whatever the extensions, with
/// their subfolders, and their pixels are pooled.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow eval flow.flo truth.flo --error-map error.png")]
pub struct Args {
    /// The flow to score, or a folder of it
    estimate: PathBuf,

    /// The true flow, or a folder of it
    truth: PathBuf,

    /// Draw the error: blue under 3 px, red over, black without truth. For two folders, a folder
    #[arg(long, value_name = "PICTURE")]
    error_map: Option<PathBuf>,

    /// Fill unknown pixels of the estimate as KITTI does; otherwise they count as outliers
    #[arg(long)]
    fill_holes: bool,

    /// Score a folder even if some true flow has no estimate
    #[arg(long)]
    partial: bool,

    /// --png-steps for the truth alone
    #[arg(long, value_name = "N")]
    truth_png_steps: Option<NonZeroU16>,

    #[command(flatten)]
    units: FlowUnits,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let is_folder = |path: &PathBuf| {
            fs::metadata(path).map(|metadata| metadata.is_dir()).with_context(|| path.display().to_string())
        };
        match (is_folder(&self.estimate)?, is_folder(&self.truth)?) {
            (false, false) => self.score_files(),
            (true, true) => self.score_folders(),
            _ => bail!(
                "{} and {} must be two files or two folders",
                self.estimate.display(),
                self.truth.display()
            ),
        }
    }

    fn score_files(&self) -> Result<Report> {
        if let Some(path) = &self.error_map {
            io::support::check_picture_name(path).map_err(|error| Usage(error.to_string()))?;
        }
        files::check_outputs(&[Some(&self.estimate), Some(&self.truth)], &[self.error_map.as_ref()])?;
        let (score, picture) = self.score(&self.estimate, &self.truth)?;
        if let Some((path, picture)) = self.error_map.as_ref().zip(picture) {
            io::write_picture(path, picture.view())?;
        }
        let mut json = json!({});
        add_figures(&mut json, &score);
        Ok(Report::result(json, figures(&score)))
    }

    fn score_folders(&self) -> Result<Report> {
        let (estimates, truths) = (flow_files(&self.estimate)?, flow_files(&self.truth)?);
        let (paired, missing): (Vec<_>, Vec<_>) =
            truths.iter().partition(|(name, _)| estimates.contains_key(*name));
        ensure!(
            !paired.is_empty(),
            "{} and {} have no flow files of the same name",
            self.estimate.display(),
            self.truth.display()
        );
        if let Some((_, truth)) = missing.first().filter(|_| !self.partial) {
            let (truth, missing, all) = (truth.display(), missing.len(), truths.len());
            bail!("{truth}: has no estimate, like {missing} of {all} in all; --partial scores the rest");
        }
        let guard = Guard::new(estimates.values().chain(truths.values()));
        let maps =
            self.error_map.as_ref().map(|path| OutputFolder::open(&guard, path, "errors")).transpose()?;
        if let Some(maps) = &maps {
            maps.check_all(paired.iter().map(|(name, _)| map_name(name)))?;
        }

        let (mut scores, mut rows, mut text) = (Vec::new(), Vec::new(), String::new());
        let name_width =
            paired.iter().map(|(name, _)| name.to_string_lossy().chars().count()).max().unwrap_or(0);
        for (name, truth) in paired {
            let (score, picture) = self.score(&estimates[name], truth)?;
            if let Some((maps, picture)) = maps.as_ref().zip(picture) {
                maps.write_picture(map_name(name), picture.view())?;
            }
            let name = name.to_string_lossy();
            let errors = score.errors;
            let (aee, aae, out, fl) = (errors.aee(), errors.aae(), errors.out(), errors.fl());
            text += &format!(
                "{name:name_width$}  AEE {aee:8.4}  AAE {aae:7.3}  Out {out:6.2} %  Fl {fl:6.2} %\n"
            );
            let mut row = json!({ "name": name });
            add_figures(&mut row, &score);
            rows.push(row);
            scores.push(score);
        }
        maps.as_ref().map(OutputFolder::tidy).transpose()?;
        let pooled = scores.into_iter().reduce(Add::add).context("nothing was scored")?;
        text += &format!("\n{} of {} files, pixels pooled:\n{}", rows.len(), truths.len(), figures(&pooled));
        let mut json = json!({ "files": rows, "missing": missing.len() });
        add_figures(&mut json, &pooled);
        Ok(Report::result(json, text))
    }

    /// With the error map, if one is wanted.
    fn score(&self, estimate_path: &Path, truth_path: &Path) -> Result<(Scored, Option<Plane<u8>>)> {
        let mut estimate = self.units.read(estimate_path)?;
        let truth =
            io::read_flow_with_png_steps(truth_path, self.truth_png_steps.unwrap_or(self.units.png_steps))?;
        files::check_same_size((estimate_path, estimate.size()), (truth_path, truth.size()))?;
        let pair = || format!("{} against {}", estimate_path.display(), truth_path.display());
        let mut scored = Scored::from(metrics::score(&estimate, &truth).with_context(pair)?);
        if self.fill_holes {
            metrics::fill_holes(&mut estimate);
            scored.errors = metrics::score(&estimate, &truth).with_context(pair)?;
        }
        Ok((scored, self.error_map.as_ref().map(|_| error_picture(&estimate, &truth)).transpose()?))
    }
}

fn map_name(flow: &Path) -> PathBuf {
    let mut name = flow.to_owned();
    name.as_mut_os_string().push(".png");
    name
}
