use std::path::PathBuf;

use anyhow::Result;
use pgmflow::{Match, io};

use crate::{
    console::Report,
    files::{self, Pair},
    mask::MaskOptions,
    options::{Method, milliseconds},
};

/// Find sparse matches between two frames
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow match first.png second.png -o matches.txt")]
pub struct Args {
    #[command(flatten)]
    pair: Pair,

    /// The text file, with one `x1 y1 x2 y2` a line and its weight in a comment
    #[arg(short, long, value_name = "MATCHES")]
    output: PathBuf,

    /// Write the four numbers alone
    #[arg(long)]
    no_weights: bool,

    #[command(flatten)]
    masks: MaskOptions,

    #[command(flatten)]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let inputs = [
            Some(&self.pair.first),
            Some(&self.pair.second),
            self.method.settings.config.as_ref(),
            self.masks.mask.as_ref(),
        ];
        files::check_outputs(&inputs, &[Some(&self.output)])?;
        self.method.run(|mut estimator| {
            let [first, second] = self.masks.read(&self.pair)?;
            let mut matches = estimator.find_matches(first.view(), second.view())?;
            if self.no_weights {
                matches.iter_mut().for_each(|found| *found = Match::new(found.first(), found.second()));
            }
            io::write_matches(&self.output, &matches)?;
            let mut json = self.method.describe(first.view().size(), estimator.timings());
            json["matches"] = matches.len().into();
            let time = milliseconds(estimator.timings());
            Ok(Report::note(json, format!("{}: {} matches in {time}", self.output.display(), matches.len())))
        })
    }
}
