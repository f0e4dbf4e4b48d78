use std::path::PathBuf;

use pgmflow::{FlowField, Plane, io};
use pgmflow_benchmark::{Benchmark, Dataset, Error, Report, Scoring};

/// A data set whose pictures are one row long.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn picture(&self, name: &str, row: &[u8]) {
        io::write_picture(self.path(name), Plane::from_fn(row.len(), 1, |x, _| row[x]).view()).unwrap();
    }

    pub fn frames(&self, names: &[&str], width: usize) {
        names.iter().for_each(|name| self.picture(name, &vec![0; width]));
    }

    /// Motion to the right; NaN is unknown.
    pub fn flow(&self, name: &str, row: &[f32]) {
        io::write_flow(self.path(name), &FlowField::from_fn(row.len(), 1, |x, _| [row[x], 0.0])).unwrap();
    }

    pub fn open(&self, benchmark: Benchmark) -> Dataset {
        Dataset::open(benchmark, self.0.path()).unwrap()
    }
}

/// Scores the estimate `[u, 0]` at every pixel.
pub fn constant(scoring: Scoring, u: f32) -> Result<Report, Error> {
    scoring.run_with(|first, _| Ok(FlowField::from_fn(first.size().0, first.size().1, |_, _| [u, 0.0])))
}
