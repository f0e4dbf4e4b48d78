//! Checking and unpacking a zip file.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Component, Path};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use zip::{ZipArchive, result::ZipError};

use super::catalogue::Entry;
use crate::output::progress;

/// A zip file ends with its index, so one that opens was not cut short.
pub fn open(path: &Path) -> Result<ZipArchive<BufReader<File>>> {
    let archive = ZipArchive::new(BufReader::new(File::open(path)?)).context("it is not a whole zip file")?;
    // The reader would also settle for a zip file that is stored inside a cut one.
    ensure!(archive.offset() == 0 && !archive.is_empty(), "it is not a whole zip file");
    Ok(archive)
}

pub fn verify(path: &Path, entry: &Entry) -> Result<()> {
    let found = fs::metadata(path)?.len();
    if let Some(expected) = entry.bytes {
        ensure!(found == expected, "it has {found} bytes, not {expected}");
    }
    if let Some(expected) = &entry.sha256 {
        let mut hasher = Sha256::new();
        io::copy(&mut File::open(path)?, &mut hasher)?;
        let found = format!("{:x}", hasher.finalize());
        ensure!(found.eq_ignore_ascii_case(expected), "its SHA-256 is {found}, not {expected}");
    }
    open(path).map(drop)
}

/// Writes plain files and folders under `folder` and nothing else. Reading a file to its end checks
/// its CRC.
pub fn unpack(path: &Path, folder: &Path) -> Result<()> {
    let mut archive = open(path)?;
    let bar = progress("unpacking", archive.len());
    for index in bar.wrap_iter(0..archive.len()) {
        let mut file = archive.by_index(index)?;
        let name = file.name()?.replace('\\', "/");
        let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        ensure!(Path::new(&name).components().all(is_plain), "its entry {name:?} points outside the folder");
        ensure!(!file.is_symlink(), "its entry {name:?} is a link");
        let target = folder.join(&name);
        let written = if file.is_dir() {
            fs::create_dir_all(&target)
        } else {
            fs::create_dir_all(target.parent().unwrap_or(folder))
                .and_then(|()| io::copy(&mut file, &mut File::create(&target)?).map(drop))
        };
        written.with_context(|| format!("{name:?}"))?;
    }
    Ok(())
}

/// Whether unpacking failed on the archive's bytes, and not on our disk.
pub fn is_damage(error: &anyhow::Error) -> bool {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    error.is::<ZipError>()
        || error.downcast_ref().is_some_and(|error: &io::Error| {
            matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof)
        })
}
