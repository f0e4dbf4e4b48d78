//! The one check that every output passes before any work is done.

use std::{
    collections::HashMap,
    fs,
    io::ErrorKind::AlreadyExists,
    path::{Path, PathBuf},
};

use crate::{
    atomic::AtomicFile,
    error::{Error, ErrorKind, Result, about},
    identity::{self, Identity},
};

/// Knows a run's inputs by their identity, whatever link or spelling leads to them, and keeps its
/// outputs off them.
///
/// A file that the user names goes through [`check_file`](Self::check_file). Files whose names we
/// choose are written through an [`OutputFolder`](crate::support::OutputFolder).
#[derive(Clone, Debug, Default)]
pub struct Guard {
    inputs: HashMap<Identity, PathBuf>,
    outputs: Vec<PathBuf>,
}

impl Guard {
    /// `inputs` are all the files that the run reads, and any folder of frames.
    pub fn new(inputs: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let known = |path: &Path| Some((Identity::of(path)?, path.to_owned()));
        let inputs = inputs.into_iter().filter_map(|path| known(path.as_ref())).collect();
        Self { inputs, outputs: Vec::new() }
    }

    /// Adds further inputs.
    #[must_use]
    pub fn with_inputs(mut self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        self.inputs.extend(Self::new(inputs).inputs);
        self
    }

    /// Fails if `path` cannot be written, or is an input. One that was checked before is given for two
    /// outputs, and fails with the kind `AlreadyExists`.
    pub fn check_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        // Opening a pipe to test it would end it for its reader.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            return Ok(());
        }
        self.check_not_input(path)?;
        let trial = AtomicFile::create(path)?;
        let place = identity::resolve(path);
        let lower = |path: &Path| path.to_string_lossy().to_lowercase();
        let is_same = |other: &PathBuf| {
            *other == place
                || (lower(other) == lower(&place) && identity::ignores_case(trial.temporary_path()))
        };
        if self.outputs.iter().any(is_same) {
            return about(path, |_| {
                Err(Error::new(ErrorKind::Io(AlreadyExists), "is given for two outputs"))
            });
        }
        self.outputs.push(place);
        Ok(())
    }

    /// Fails if `path` leads to a file or a folder that the run reads.
    pub fn check_not_input(&self, path: impl AsRef<Path>) -> Result<()> {
        about(path.as_ref(), |path| {
            let input = Identity::of(path).and_then(|identity| self.inputs.get(&identity));
            let cause = match input.filter(|input| identity::look_alike(input, path)) {
                None => return Ok(()),
                Some(_) if path.is_dir() => "is the input, so results cannot go there".to_owned(),
                Some(input) if input == path => "is an input, so a result cannot go there".to_owned(),
                Some(input) => format!("is an input, as {}, so a result cannot go there", input.display()),
            };
            Err(Error::new(ErrorKind::Protected, cause))
        })
    }
}
