//! Checks on paths that are made before any work, and the reading and writing that commands share.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use pgmflow::{
    FlowField, Frame,
    io::{self, FlowFormat, support::AtomicFile},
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

/// Fails if an output cannot be written, or would replace an input or another output.
pub fn check_outputs(inputs: &[Option<&PathBuf>], outputs: &[Option<&PathBuf>]) -> Result<()> {
    let inputs: Vec<_> = inputs.iter().flatten().map(|path| resolve(path)).collect();
    let mut taken = Vec::new();
    for output in outputs.iter().flatten() {
        // Opening a pipe to test it would end it for its reader.
        if fs::metadata(output).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            continue;
        }
        let place = resolve(output);
        ensure!(!inputs.contains(&place), "{}: is an input, and would be overwritten", output.display());
        if taken.contains(&place) {
            bail!(Usage(format!("{}: is given for two outputs", output.display())));
        }
        AtomicFile::create(output)?;
        taken.push(place);
    }
    Ok(())
}

/// One spelling for all the paths to a file, which need not exist yet.
fn resolve(path: &Path) -> PathBuf {
    let in_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(fs::canonicalize(absolute.parent()?).ok()?.join(absolute.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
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
            "{}: {clamped} vectors were clamped to KITTI's range of 512 px; .flo, .npy and .pfm keep them",
            path.display()
        ));
    }
}
