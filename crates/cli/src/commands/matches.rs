use std::path::PathBuf;

use anyhow::Result;
use pgmflow::io;

use crate::{
    console::Report,
    files::{self, Pair},
    options::{Method, milliseconds},
};

/// Find sparse matches between two frames
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pgmflow match first.png second.png -o matches.txt")]
pub struct Args {
    #[command(flatten)]
    pair: Pair,

    /// The text file, with one `x1 y1 x2 y2` a line
    #[arg(short, long, value_name = "MATCHES")]
    output: PathBuf,

    #[command(flatten)]
    method: Method,
}

impl Args {
    pub fn run(&self) -> Result<Report> {
        let inputs = [Some(&self.pair.first), Some(&self.pair.second), self.method.settings.config.as_ref()];
        files::check_outputs(&inputs, &[Some(&self.output)])?;
        self.method.run(|mut estimator| {
            let [first, second] = self.pair.read()?;
            let matches = estimator.find_matches(first.view(), second.view())?;
            io::write_matches(&self.output, &matches)?;
            let mut json = self.method.describe(first.size(), estimator.timings());
            json["matches"] = matches.len().into();
            let time = milliseconds(estimator.timings());
            Ok(Report::note(json, format!("{}: {} matches in {time}", self.output.display(), matches.len())))
        })
    }
}
