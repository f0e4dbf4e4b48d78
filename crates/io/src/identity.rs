//! Whether two paths lead to one file, and whether a file still holds what it did.

use std::{
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

/// The same for a file's symbolic links, hard links and mounts, and for any case of its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    #[cfg(any(unix, windows))]
    Number(file_id::FileId),
    Place(PathBuf),
}

impl Identity {
    /// `None` if nothing is there.
    pub fn of(path: &Path) -> Option<Self> {
        #[cfg(any(unix, windows))]
        if let Ok(number) = file_id::get_file_id(path) {
            return Some(Self::Number(number));
        }
        fs::canonicalize(path).ok().map(Self::Place)
    }
}

/// Some network and virtual drives give all their files one number, which this tells apart.
pub fn look_alike(a: &Path, b: &Path) -> bool {
    let look = |path| fs::metadata(path).ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
    look(a) == look(b) || resolve(a) == resolve(b)
}

/// One spelling for all the paths to a file, which need not exist yet.
pub fn resolve(path: &Path) -> PathBuf {
    let in_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(resolve(absolute.parent()?).join(absolute.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Whether the folder of this file, which has small letters in its name, takes `A` for `a`, as those
/// of Windows and macOS usually do.
pub fn ignores_case(file: &Path) -> bool {
    file.with_file_name(file.file_name().unwrap_or_default().to_ascii_uppercase()).exists()
}

/// The length and a checksum of samples spread over the file: enough to tell files apart, without
/// reading all of a long one.
pub fn fingerprint(path: &Path) -> io::Result<String> {
    const SAMPLES: u64 = 4;
    const SAMPLE_BYTES: u64 = 4096;
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut bytes = Vec::with_capacity((SAMPLES * SAMPLE_BYTES) as usize);
    for sample in 0..SAMPLES {
        file.seek(SeekFrom::Start(length.saturating_sub(SAMPLE_BYTES) * sample / (SAMPLES - 1)))?;
        file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(format!("{length}-{:08x}", crc32fast::hash(&bytes)))
}
