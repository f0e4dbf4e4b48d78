//! Checks on paths that are made before any work, and the reading and writing that commands share.

use std::{
    io::ErrorKind::AlreadyExists,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use pgmflow::{
    FlowField, Frame,
    io::{self, FlowFormat, support::Guard},
};

use crate::{Usage, console};

/// Parses the name of a flow file to write.
pub fn flow_name() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| FlowFormat::from_path(&path).map(|_| path))
}

/// Parses the name of a picture to write.
pub fn picture_name() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| io::support::check_picture_name(&path).map(|()| path))
}

/// Fails if an output that the user named cannot be written, or would replace an input or another output.
/// Files whose names a command chooses go through an [`OutputFolder`](io::support::OutputFolder).
pub fn check_outputs(inputs: &[Option<&PathBuf>], outputs: &[Option<&PathBuf>]) -> Result<()> {
    let mut guard = Guard::new(inputs.iter().flatten());
    outputs.iter().flatten().try_for_each(|output| guard.check_file(output)).map_err(|error| {
        let is_given_twice = error.kind() == io::ErrorKind::Io(AlreadyExists);
        if is_given_twice { Usage(error.to_string()).into() } else { error.into() }
    })
}

pub fn check_same_size(a: (&Path, (usize, usize)), b: (&Path, (usize, usize))) -> Result<()> {
    let describe = |(path, (width, height)): (&Path, _)| format!("{} is {width} x {height}", path.display());
    ensure!(a.1 == b.1, "the sizes differ: {}, but {}", describe(a), describe(b));
    Ok(())
}

/// The two frames of a pair.
#[derive(clap::Args)]
pub struct Pair {
    /// The first frame: PNG, JPEG, TIFF, BMP, PNM, WebP or EXR
    pub first: PathBuf,
    /// The second frame, of the same size
    pub second: PathBuf,
}

impl Pair {
    /// Returns whether the estimator's last flow is from a scene cut.
    pub fn warn_if_unrelated(&self, estimator: &pgmflow::Estimator) -> bool {
        if estimator.is_unrelated() {
            let (first, second) = (self.first.display(), self.second.display());
            console::warn(format_args!(
                "{first} and {second} look unrelated, as at a scene cut; their flow is meaningless"
            ));
        }
        estimator.is_unrelated()
    }

    pub fn read(&self) -> Result<[Frame; 2]> {
        let (first, second) = rayon::join(|| io::read_frame(&self.first), || io::read_frame(&self.second));
        let (first, second) = (first?, second?);
        check_same_size((&self.first, first.size()), (&self.second, second.size()))?;
        Ok([first, second])
    }
}

/// Returns how many vectors were clamped, and warns of them.
pub fn write_flow(path: &Path, flow: &FlowField) -> Result<usize> {
    let clamped = io::write_flow(path, flow)?.clamped;
    warn_of_clamped(path, clamped);
    Ok(clamped)
}

pub fn warn_of_clamped(path: &Path, clamped: usize) {
    if clamped > 0 {
        console::warn(format_args!(
            "{}: {clamped} vectors were clamped to the PNG's range, which is 512 px for KITTI; .flo, .npy and .pfm keep them",
            path.display()
        ));
    }
}
