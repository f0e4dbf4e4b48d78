use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::TempPath;

use crate::{
    error::{Error, ErrorKind, Result, about},
    system,
};

const PREFIX: &str = ".pgmflow-";
const SUFFIX: &str = ".tmp";

/// A file that takes its name only once it is whole.
///
/// The bytes go to a hidden `.pgmflow-*.tmp` beside the destination. Dropping the value removes
/// that file and leaves the destination as it was, so creating and dropping one tests whether a
/// path can be written. A device or a pipe, such as `/dev/stdout`, is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    temporary: Option<TempPath>,
    /// The path as given, for messages.
    name: PathBuf,
    /// The path behind any symbolic link, which is kept.
    destination: PathBuf,
}

impl AtomicFile {
    /// Starts the file. Its folder must exist.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        about(path.as_ref(), |path| {
            let name = path.to_owned();
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(cause) = system::windows_objection(&file_name).filter(|_| cfg!(windows)) {
                return Err(Error::new(ErrorKind::Io(io::ErrorKind::InvalidFilename), cause));
            }
            let existing = match fs::metadata(path) {
                Ok(metadata) => Some(metadata),
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                Err(error) => return Err(error.into()),
            };
            let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            if ends_as_folder || existing.as_ref().is_some_and(fs::Metadata::is_dir) {
                return Err(Error::new(
                    ErrorKind::Io(io::ErrorKind::IsADirectory),
                    "is a folder, not a file",
                ));
            }
            if existing.is_some_and(|metadata| !metadata.is_file()) {
                let file = File::options().write(true).open(path)?;
                return Ok(Self { file, temporary: None, destination: name.clone(), name });
            }
            let destination = fs::canonicalize(path).unwrap_or_else(|_| name.clone());
            let folder = destination.parent().filter(|folder| *folder != Path::new(""));
            let folder = folder.unwrap_or(Path::new("."));
            if !folder.is_dir() {
                let cause = format!("the folder {} does not exist", folder.display());
                return Err(Error::new(ErrorKind::Io(io::ErrorKind::NotFound), cause));
            }
            // `File::create_new` gives the usual permissions, where `tempfile` would give private ones.
            let mut builder = tempfile::Builder::new();
            builder.prefix(PREFIX).suffix(SUFFIX).rand_bytes(12);
            let (file, temporary) = builder.make_in(folder, |path| File::create_new(path))?.into_parts();
            Ok(Self { file, temporary: Some(temporary), destination, name })
        })
    }

    /// Removes the unfinished files that killed processes left in `folder`, as far as it may. Nobody
    /// must be writing there.
    pub fn remove_abandoned(folder: impl AsRef<Path>) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Where the bytes go until [`commit`](Self::commit), for another program to write them.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.as_deref().unwrap_or(&self.destination)
    }

    /// Gives the file its name, replacing any file of that name.
    pub fn commit(self) -> Result<()> {
        self.commit_after(drop)
    }

    /// `close` gets the file once its bytes are stored.
    pub(crate) fn commit_after(self, close: fn(File)) -> Result<()> {
        let Self { file, temporary, name, destination } = self;
        let Some(mut temporary) = temporary else { return Ok(()) };
        about(&name, |_| {
            // Network file systems report a full disk only here.
            system::flush_to_disk(&file)?;
            close(file);
            system::rename(&temporary, &destination)?;
            temporary.disable_cleanup(true);
            Ok(())
        })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Writes `bytes` through an [`AtomicFile`].
pub fn write_file(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    write_with(path.as_ref(), |out| Ok(out.write_all(bytes)?))
}

pub(crate) fn write_with<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    about(path, |path| {
        let (file, value) = stage(path, write)?;
        file.commit().map(|()| value)
    })
}

/// Writes all of a file, which is still to be committed.
pub(crate) fn stage<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<(AtomicFile, T)> {
    let mut out = io::BufWriter::with_capacity(1 << 18, AtomicFile::create(path)?);
    let value = write(&mut out)?;
    Ok((out.into_inner().map_err(io::IntoInnerError::into_error)?, value))
}
