use std::path::PathBuf;

use anyhow::{Result, ensure};
use pgmflow::{
    Estimator, io,
    stages::{FixedEdges, NoRefinement},
};

use crate::{
    console::{self, Report},
    files::{self, Pair},
    mask::MaskOptions,
    options::{Method, milliseconds},
    units::PointUnits,
};

/// Turn sparse matches, from any program, into dense flow
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow interpolate first.png second.png matches.txt -o flow.flo")]
pub struct Args {
    #[command(flatten)]
    pair: Pair,

    /// Text or CSV with one `x1 y1 x2 y2` a line
    matches: PathBuf,

    /// The flow file; its extension picks .flo, .png (KITTI), .npy, .pfm, .exr or .tif
    #[arg(short, long, value_name = "FLOW", value_parser = files::flow_name())]
    output: PathBuf,

    /// Your own edges of the first frame: raw 32-bit floats as for EpicFlow, or a picture with white edges
    #[arg(long, value_name = "FILE")]
    edges: Option<PathBuf>,

    /// Leave out the variational refinement
    #[arg(long)]
    no_refine: bool,

    #[command(flatten)]
    units: PointUnits,

    #[command(flatten)]
    masks: MaskOptions,

    #[command(flatten)]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let (pair, config) = (&self.pair, self.method.settings.config.as_ref());
        let inputs = [
            Some(&pair.first),
            Some(&pair.second),
            Some(&self.matches),
            self.edges.as_ref(),
            config,
            self.masks.mask.as_ref(),
        ];
        files::check_outputs(&inputs, &[Some(&self.output)])?;
        self.method.run(|estimator| self.interpolate(estimator))
    }

    fn interpolate(&self, mut estimator: Estimator) -> Result<Report> {
        let [first, second] = self.masks.read(&self.pair)?;
        let (width, height) = first.view().size();
        if let Some(path) = &self.edges {
            estimator = estimator.with_edges(FixedEdges::new(io::read_edges(path, width, height)?));
        }
        if self.no_refine {
            estimator = estimator.with_refinement(NoRefinement);
        }

        let (file, matches) = (self.matches.display(), io::read_matches(&self.matches)?);
        let points: Vec<_> = matches.iter().flat_map(|pair| [pair.first(), pair.second()]).collect();
        let units = self.units.of(&self.matches, &points, first.view().size())?;
        let matches: Vec<_> =
            matches.into_iter().map(|pair| units.match_to_pixels(pair, first.view().size())).collect();
        let (all, usable) =
            (matches.len(), matches.iter().filter(|pair| pair.is_inside(width, height)).count());
        let unusable = format!("not finite or outside the frames of {width} x {height}");
        ensure!(all > 0, "{file}: holds no matches");
        ensure!(usable > 0, "{file}: no matches are left: all {all} are {unusable}");
        if usable < all {
            console::warn(format_args!(
                "{file}: dropped {} of {all} matches that are {unusable}",
                all - usable
            ));
        }

        files::write_flow(&self.output, &estimator.interpolate(first.view(), second.view(), &matches)?)?;
        let mut json = self.method.describe(first.view().size(), estimator.timings());
        json["matches"] = usable.into();
        json["dropped"] = (all - usable).into();
        let (output, time) = (self.output.display(), milliseconds(estimator.timings()));
        Ok(Report::note(json, format!("{output}: {width} x {height} from {usable} matches in {time}")))
    }
}
