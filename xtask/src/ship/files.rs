//! Laying files out, each whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::cargo;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| path.display().to_string())
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    }
    Ok(pgmflow::io::support::write_file(path, bytes)?)
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write(to, &read(from)?)
}

/// Copies the files of a flat folder, and gives the paths of the copies.
pub fn copy_all(from: &Path, to: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(from).with_context(|| from.display().to_string())?;
    let copy_one = |entry: std::io::Result<fs::DirEntry>| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name)).map(|()| to.join(name))
    };
    entries.map(copy_one).collect()
}

pub fn copy_licenses(to: &Path) -> Result<()> {
    let names = ["LICENSE-APACHE", "LICENSE-MIT"];
    names.iter().try_for_each(|name| copy(&cargo::workspace().join(name), &to.join(name)))
}
