//! `bench-sintel` and its siblings.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use pgmflow::io::{self, support::AtomicFile};
use pgmflow_benchmark::{Benchmark, Dataset, Scoring};

use crate::data::{Filters, SCENE_COUNT, SCENE_SIZE, Source};
use crate::html::Gallery;
use crate::output::{note, print, progress};
use crate::settings::{Settings, pool};

#[derive(clap::Args)]
pub struct OnDisk {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub struct Rendered {
    /// The width of the frames
    #[arg(long, default_value_t = SCENE_SIZE.0)]
    width: usize,
    /// The height of the frames
    #[arg(long, default_value_t = SCENE_SIZE.1)]
    height: usize,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
struct Options {
    /// Print the whole report as JSON, for `compare`; the table then goes to standard error
    #[arg(long)]
    json: bool,
    /// Write a page that shows the pairs, worst first
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// How many pairs get pictures on that page
    #[arg(long, value_name = "N", default_value_t = 20, requires = "html")]
    pictures: usize,
    /// Add the precision and recall of the matches
    #[arg(long)]
    matches: bool,
    /// Add the occlusion F1 and the confidence ratio
    #[arg(long)]
    analysis: bool,
    /// Leave out the pixels that Sintel marks as invalid, and its pairs without that mask
    #[arg(long)]
    skip_invalid: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    filters: Filters,
}

impl OnDisk {
    pub fn run(&self, benchmark: Benchmark) -> Result<()> {
        self.options.run(benchmark, || self.source.training(benchmark))
    }
}

impl Rendered {
    pub fn run(&self) -> Result<()> {
        let count = self.options.filters.count.map_or(SCENE_COUNT, NonZeroUsize::get);
        self.options.run(Benchmark::Scenes, || Ok(Dataset::scenes(self.width, self.height, count)?))
    }
}

impl Options {
    fn run(&self, benchmark: Benchmark, open: impl FnOnce() -> Result<Dataset>) -> Result<()> {
        // A mistake in the options must show before a long download or run.
        let mut estimator = self.settings.estimator(benchmark)?;
        self.html.as_ref().map(AtomicFile::create).transpose()?;
        let data = self.filters.apply(open()?)?;

        let mut gallery = Gallery::new(if self.html.is_some() { self.pictures } else { 0 });
        let report = pool(self.settings.threads)?.install(|| {
            let scoring =
                Scoring::new(&data).with_label(self.settings.label()).with_skip_invalid(self.skip_invalid);
            let bar = progress(benchmark, scoring.pair_count());
            let scoring =
                scoring.with_matches(self.matches).with_analysis(self.analysis).with_observer(|outcome| {
                    bar.inc(1);
                    Ok(gallery.offer(outcome)?)
                });
            scoring.run(&mut estimator)
        })?;

        if self.json {
            note(&report);
            print(report.to_json())?;
        } else {
            print(&report)?;
        }
        if let Some(path) = &self.html {
            io::support::write_file(path, gallery.page(&report).as_bytes())?;
            note(format_args!("wrote {}", path.display()));
        }
        Ok(())
    }
}
