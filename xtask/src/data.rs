//! The options that choose pairs.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use pgmflow::{FrameView, Plane, Samples};
use pgmflow_benchmark::{Benchmark, Dataset, Pair};

use crate::download::Cache;
use crate::output::note;

/// Width and height of rendered scenes, unless a command says otherwise.
pub const SCENE_SIZE: (usize, usize) = (960, 540);

/// How many random scenes are rendered, unless a command says otherwise.
pub const SCENE_COUNT: usize = 16;

/// One benchmark's folder.
#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub struct Source {
    /// An existing copy, whole or partial: the folder that holds training/ or other-data/
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    #[command(flatten)]
    cache: Cache,
}

impl Source {
    pub fn training(&self, benchmark: Benchmark) -> Result<Dataset> {
        Ok(Dataset::open(benchmark, self.folder(&[benchmark.name()])?)?)
    }

    pub fn test(&self, benchmark: Benchmark) -> Result<Dataset> {
        Ok(Dataset::open_test(benchmark, self.folder(&[&format!("{benchmark}-test"), benchmark.name()])?)?)
    }

    fn folder(&self, names: &[&str]) -> Result<PathBuf> {
        self.data.clone().map_or_else(|| self.cache.obtain(names), Ok)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct Filters {
    /// Only these subsets, such as Sintel's clean or final
    #[arg(long, visible_alias = "pass", value_delimiter = ',', value_name = "NAME")]
    subset: Vec<String>,
    /// Only these scenes, such as alley_1, 000045 or Venus
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    scene: Vec<String>,
    /// At most this many pairs of each subset, evenly spread
    #[arg(long, value_name = "N")]
    pub count: Option<NonZeroUsize>,
}

impl Filters {
    pub fn apply(&self, data: Dataset) -> Result<Dataset> {
        let data = keep_named(data, "subset", &self.subset, Pair::subset)?;
        Ok(thin(keep_named(data, "scene", &self.scene, Pair::scene)?, self.count))
    }
}

fn keep_named(data: Dataset, kind: &str, wanted: &[String], name: fn(&Pair) -> &str) -> Result<Dataset> {
    let present: BTreeSet<&str> = data.pairs().iter().map(name).collect();
    if let Some(missing) = wanted.iter().find(|wanted| !present.contains(wanted.as_str())) {
        bail!("the data has no {kind} `{missing}`; it has {}", Vec::from_iter(present).join(", "));
    }
    Ok(data.filter(|pair| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name(pair))))
}

fn thin(data: Dataset, count: Option<NonZeroUsize>) -> Dataset {
    data.thin(count.map_or(usize::MAX, NonZeroUsize::get))
}

/// Several benchmarks at once. Nothing is downloaded.
#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub struct Collection {
    /// Folders named sintel, kitti2012, kitti2015 or middlebury, or one that holds such folders
    /// [default: what the cache holds, else rendered scenes]
    #[arg(long, value_name = "DIR", num_args = 1..)]
    data: Vec<PathBuf>,
    /// Random rendered scenes: beside --data, or instead of the cache
    #[arg(long, value_name = "N")]
    scenes: Option<NonZeroUsize>,
    /// At most this many pairs of each subset, evenly spread
    #[arg(long, value_name = "N")]
    pub count: Option<NonZeroUsize>,
}

impl Collection {
    pub fn open(&self) -> Result<Vec<Dataset>> {
        let mut sets = Vec::new();
        for folder in &self.data {
            let found = sets_in(folder)?;
            let names = "sintel, kitti2012, kitti2015 or middlebury";
            ensure!(
                !found.is_empty(),
                "{}: is not, and does not hold, a folder named {names}",
                folder.display()
            );
            sets.extend(found);
        }
        if self.data.is_empty() && self.scenes.is_none() {
            sets = Cache::usual_folder().map_or(Ok(Vec::new()), |cache| sets_in(&cache))?;
        }
        if sets.is_empty() || self.scenes.is_some() {
            let count = self.scenes.map_or(SCENE_COUNT, NonZeroUsize::get);
            let scenes = Dataset::scenes(SCENE_SIZE.0, SCENE_SIZE.1, count)?;
            sets.push(scenes.filter(|pair| pair.subset() == "random"));
        }
        let sets: Vec<Dataset> = sets.into_iter().map(|data| thin(data, self.count)).collect();
        for (index, data) in sets.iter().enumerate() {
            let repeated = sets[..index].iter().any(|other| other.benchmark() == data.benchmark());
            ensure!(!repeated, "--data names {} twice", data.benchmark());
        }
        note(format_args!("using {}", describe(&sets)));
        Ok(sets)
    }
}

fn sets_in(folder: &std::path::Path) -> Result<Vec<Dataset>> {
    let mut sets = Vec::new();
    for &benchmark in Benchmark::ALL.iter().filter(|&&benchmark| benchmark != Benchmark::Scenes) {
        let inside = folder.join(benchmark.name());
        if inside.is_dir() {
            sets.push(Dataset::open(benchmark, inside)?);
        } else if folder.ends_with(benchmark.name()) {
            sets.push(Dataset::open(benchmark, folder)?);
        }
    }
    Ok(sets)
}

/// Such as `22 of 2082 pairs of sintel, 4 pairs of scenes`.
pub fn describe(sets: &[Dataset]) -> String {
    let one = |data: &Dataset| {
        let count = data.pairs().len();
        let whole = data.whole_count().filter(|&whole| count < whole);
        let whole = whole.map(|whole| format!(" of {whole}")).unwrap_or_default();
        format!("{count}{whole} pairs of {}", data.benchmark())
    };
    sets.iter().map(one).collect::<Vec<_>>().join(", ")
}

/// A benchmark's frame as 8-bit RGB, which is how the publishers store all but the grey ones.
pub fn rgb_bytes(frame: FrameView) -> Result<Plane<u8>> {
    let Samples::U8(view) = frame.samples() else { bail!("this needs frames of 8 bits a sample") };
    let rgb = |pixel: &[u8]| if pixel.len() < 3 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] };
    let bytes = view.rows().flat_map(|row| row.chunks_exact(view.channels())).flat_map(rgb);
    Ok(Plane::from_vec(bytes.collect(), view.width(), view.height(), 3)?)
}
