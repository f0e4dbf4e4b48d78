//! `submit`: a test set's flow, laid out for its benchmark.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pgmflow::{Estimator, io};
use pgmflow_benchmark::{Benchmark, Dataset, Pair};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use crate::data::Source;
use crate::output::{note, print, progress};
use crate::settings::{Settings, pool};

#[derive(clap::Args)]
pub struct Args {
    /// sintel, kitti2012, kitti2015 or middlebury
    benchmark: Benchmark,
    /// A new folder for Sintel, else a new zip file
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let (benchmark, output) = (self.benchmark, self.output.display());
        ensure!(benchmark != Benchmark::Scenes, "rendered scenes have no test set");
        ensure!(!self.output.exists(), "{output}: already exists");
        let mut estimator = self.settings.estimator(benchmark)?;
        // Everything is written beside the output, and takes its name only once it is whole.
        let parent = self.output.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let staging = tempfile::Builder::new().prefix(".pgmflow-").tempdir_in(parent);
        let staging = staging.with_context(|| output.to_string())?;
        let data = self.source.test(benchmark)?;

        let mut result = staging.path().join("flow");
        pool(self.settings.threads)?.install(|| write_flows(&data, &mut estimator, &result))?;
        if benchmark != Benchmark::Sintel {
            let archive = staging.path().join("flow.zip");
            pack(&data, &result, &archive).with_context(|| output.to_string())?;
            result = archive;
        }
        fs::rename(result, &self.output).with_context(|| output.to_string())?;

        let count = data.pairs().len();
        if let Some(whole) = data.whole_count().filter(|&whole| count < whole) {
            note(format_args!("warning: the benchmark expects {whole} pairs, but the data has {count}"));
        }
        let next = if benchmark == Benchmark::Sintel {
            "; pack its clean/ and final/ with Sintel's bundler"
        } else {
            ""
        };
        print(format_args!("wrote {count} flows to {output}{next}"))
    }
}

fn file_name(benchmark: Benchmark, pair: &Pair) -> String {
    match benchmark {
        Benchmark::Kitti2012 => format!("{}.png", pair.name()),
        Benchmark::Kitti2015 => format!("flow/{}.png", pair.name()),
        Benchmark::Middlebury => format!("{}/flow10.flo", pair.name()),
        _ => format!("{}/{}.flo", pair.subset(), pair.name()),
    }
}

fn write_flows(data: &Dataset, estimator: &mut Estimator, folder: &Path) -> Result<()> {
    let bar = progress(data.benchmark(), data.pairs().len());
    for pair in bar.wrap_iter(data.pairs().iter()) {
        let [first, second] = pair.frames()?;
        let flow = estimator.estimate(first.view(), second.view()).with_context(|| pair.to_string())?;
        let path = folder.join(file_name(data.benchmark(), pair));
        fs::create_dir_all(path.parent().unwrap_or(folder)).with_context(|| path.display().to_string())?;
        let clamped = io::write_flow(&path, &flow)?.clamped;
        if clamped > 0 {
            bar.suspend(|| {
                note(format_args!("warning: {pair}: {clamped} vectors were cut to the format's range"))
            });
        }
    }
    Ok(())
}

fn pack(data: &Dataset, folder: &Path, archive: &Path) -> Result<()> {
    let mut zip = ZipWriter::new(File::create_new(archive)?);
    for name in data.pairs().iter().map(|pair| file_name(data.benchmark(), pair)) {
        let method =
            if name.ends_with(".png") { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        zip.start_file(&name, SimpleFileOptions::default().compression_method(method))?;
        std::io::copy(&mut File::open(folder.join(name))?, &mut zip)?;
    }
    Ok(zip.finish()?.sync_all()?)
}
