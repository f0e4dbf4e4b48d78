use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use pgmflow_core::{FlowField, FrameView, View};

use crate::{
    atomic::stage,
    error::{Error, ErrorKind, Result, about},
    flow::{self, FlowFormat, Written},
    frame,
    guard::Guard,
    ledger::Ledger,
    system::close_uncached,
};

/// A folder in which we choose the files' names. A file there is replaced or removed only if it is no
/// input, and the folder's record says that we wrote it, as the same kind of result and as it is now.
///
/// ```
/// use pgmflow_core::Plane;
/// use pgmflow_io::support::{Guard, OutputFolder};
///
/// # let place = tempfile::tempdir()?;
/// # let (input, output) = (place.path().join("clip.mp4"), place.path().join("masks"));
/// let folder = OutputFolder::open(&Guard::new([&input]), &output, "masks")?;
/// // Before the work, so that a refusal costs nothing. Each write checks again.
/// folder.check_all(["0.png", "1.png"])?;
/// folder.write_picture("0.png", Plane::new(8, 8, 1).view())?;
/// folder.tidy()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFolder {
    path: PathBuf,
    guard: Guard,
    ledger: Mutex<Ledger>,
}

impl OutputFolder {
    /// Changes nothing: the folder and its subfolders are made by the first write. `kind` is a word for
    /// the sort of result, so that colour pictures, say, never replace flow files of the same names.
    pub fn open(guard: &Guard, path: impl AsRef<Path>, kind: &str) -> Result<Self> {
        guard.check_not_input(&path)?;
        let ledger = Mutex::new(about(path.as_ref(), |path| Ledger::open(path, kind))?);
        Ok(Self { path: path.as_ref().to_owned(), guard: guard.clone(), ledger })
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fails unless the name, which is relative to the folder, is free or its file is ours to replace.
    pub fn check(&self, name: impl AsRef<Path>) -> Result<()> {
        let (name, path) = (name.as_ref(), self.path.join(&name));
        if fs::symlink_metadata(&path).is_err() {
            return Ok(());
        }
        self.guard.check_not_input(&path)?;
        about(&path, |_| {
            let mut ledger = self.ledger();
            if !ledger.vouches_for(name) {
                ledger.refresh()?;
            }
            let cause = match (ledger.vouches_for(name), ledger.lists(name)) {
                (true, _) => return Ok(()),
                (_, true) => "it has changed since pgmflow wrote it",
                _ => "there is no record that pgmflow wrote it as such a result",
            };
            let cause = format!("is not replaced, since {cause}; move it away, or choose another folder");
            Err(Error::new(ErrorKind::Protected, cause))
        })
    }

    /// [`check`](Self::check) for each name.
    pub fn check_all(&self, names: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        names.into_iter().try_for_each(|name| self.check(name))
    }

    /// [`write_frame`](crate::write_frame) into the folder.
    pub fn write_frame(&self, name: impl AsRef<Path>, frame: FrameView) -> Result<()> {
        self.write(name.as_ref(), |out| Ok(out.write_all(&frame::encode_as(name.as_ref(), frame)?)?))
    }

    /// [`write_picture`](crate::write_picture) into the folder.
    pub fn write_picture(&self, name: impl AsRef<Path>, picture: View<u8>) -> Result<()> {
        self.write_frame(&name, about(&self.path.join(&name), |_| Ok(FrameView::from_view(picture)?))?)
    }

    /// [`write_flow`](crate::write_flow) into the folder.
    pub fn write_flow(&self, name: impl AsRef<Path>, flow: &FlowField) -> Result<Written> {
        self.write(name.as_ref(), |out| flow::encode(out, flow, FlowFormat::from_path(&name)?))
    }

    fn write<T>(&self, name: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        about(&self.path.join(name), |path| {
            path.parent().map(fs::create_dir_all).transpose()?;
            let (file, value) = stage(path, write)?;
            self.check(name)?;
            // Listed first, so that a killed run leaves no file that it cannot account for.
            self.ledger().add(name, file.temporary_path())?;
            file.commit_after(close_uncached).map(|()| value)
        })
    }

    /// Removes a file that [`check`](Self::check) passes.
    pub fn remove(&self, name: impl AsRef<Path>) -> Result<()> {
        self.check(&name)?;
        about(&self.path.join(name), |path| match fs::remove_file(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        })
    }

    /// Whether any run has kept a record of this kind of result here.
    pub fn has_record(&self) -> bool {
        self.ledger().exists()
    }

    /// Whether we wrote a file of this name, whatever it holds now.
    pub fn lists(&self, name: impl AsRef<Path>) -> bool {
        self.ledger().lists(name.as_ref())
    }

    /// Takes a file for ours, where the caller has other proof of that. [`tidy`](Self::tidy) stores it.
    pub fn adopt(&self, name: impl AsRef<Path>) -> Result<()> {
        about(&self.path.join(&name), |path| self.ledger().note(name.as_ref(), path).map(drop))
    }

    /// Merges the record into one hidden file, at the end of a run. Nothing is lost if this is never called.
    pub fn tidy(&self) -> Result<()> {
        about(&self.path, |path| if path.is_dir() { self.ledger().merge() } else { Ok(()) })
    }
}
