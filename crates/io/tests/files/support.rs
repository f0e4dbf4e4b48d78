use std::{
    fs,
    path::{Path, PathBuf},
};

use pgmflow_core::{FlowField, Frame, Samples};
use pgmflow_io::Error;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

/// The size and the formulas of `fixtures/generate.py`.
pub const SIZE: (usize, usize) = (13, 9);

pub fn rgb(x: usize, y: usize) -> [usize; 3] {
    [20 + 8 * x, 30 + 12 * y, 200 - 3 * x - 5 * y]
}

pub fn grey(x: usize, y: usize) -> usize {
    10 + 7 * x + 11 * y
}

pub fn flow() -> FlowField {
    FlowField::from_fn(SIZE.0, SIZE.1, |x, y| {
        [(x as f32 - 6.0) * 1.25, (y as f32 - 4.0) * 0.75 + x as f32 / 64.0]
    })
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub fn fixtures(folder: &str) -> Vec<PathBuf> {
    let paths: Vec<_> = fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 10);
    paths
}

pub fn seeded() -> Config {
    Config { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Unknown vectors as `None`, so that fields compare equal.
pub fn vectors(flow: &FlowField) -> Vec<Option<[f32; 2]>> {
    flow.as_slice().iter().map(|&vector| FlowField::is_known(vector).then_some(vector)).collect()
}

pub fn pixel(frame: &Frame, x: usize, y: usize) -> Vec<f32> {
    match frame.view().samples() {
        Samples::U8(view) => view.pixel(x, y).iter().map(|&sample| sample.into()).collect(),
        Samples::U16(view) => view.pixel(x, y).iter().map(|&sample| sample.into()).collect(),
        Samples::F32(view) => view.pixel(x, y).to_vec(),
        _ => unreachable!(),
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }
}

/// Checks that `read` refuses these bytes with one line that has the file's name and `cause`.
#[track_caller]
pub fn refuses<T: std::fmt::Debug>(
    read: impl Fn(PathBuf) -> Result<T, Error>,
    bytes: impl AsRef<[u8]>,
    cause: &str,
) {
    let scratch = Scratch::new();
    let message = read(scratch.file("suspect", bytes)).unwrap_err().to_string();
    assert!(message.contains("suspect: ") && message.contains(cause) && !message.contains('\n'), "{message}");
}
