//! Sharing an output folder between reruns, shards and duplicates of one job, and with no other job.

use std::{
    fs::{self, File, TryLockError},
    path::PathBuf,
    thread,
    time::Duration,
};

use pgmflow::io::support::AtomicFile;

use crate::{Error, error::Result, output::Output, record::Record};

const LOCK_NAME: &str = ".pgmflow-video.lock";

/// A shared lock, held for a whole run. Only a process that can lock the folder alone may change its
/// record or delete anything. The system drops the lock of a killed process.
pub struct Claim {
    _lock: File,
}

impl Claim {
    pub fn take(output: &Output, record: &Record, overwrite: bool) -> Result<Self> {
        let path = output.folder.join(LOCK_NAME);
        let lock =
            File::options().read(true).append(true).create(true).open(&path).map_err(Error::io(&path))?;
        // Another process may hold the lock for a moment between its own attempts.
        for attempt in 0..5 {
            thread::sleep(Duration::from_millis(20 * attempt));
            match lock.try_lock() {
                Ok(()) => {
                    output.folders().iter().for_each(AtomicFile::remove_abandoned);
                    adopt(output, record, overwrite)?;
                    lock.unlock().map_err(Error::io(&path))?;
                }
                Err(TryLockError::WouldBlock) => {}
                // Some cluster file systems have no locks. The record still refuses other results.
                Err(TryLockError::Error(_)) => {
                    return adopt(output, record, overwrite).map(|()| Self { _lock: lock });
                }
            }
            lock.lock_shared().map_err(Error::io(&path))?;
            if Record::read(&output.folder)?.as_ref() == Some(record) {
                return Ok(Self { _lock: lock });
            }
            lock.unlock().map_err(Error::io(&path))?;
        }
        Err(Error::InUse { folder: output.folder.clone() })
    }
}

/// Makes `record` the folder's own, if every result there is one that this job would write.
fn adopt(output: &Output, record: &Record, overwrite: bool) -> Result<()> {
    // Listed before the record is read: a job writes its record before its first result.
    let existing = output.existing();
    let old = Record::read(&output.folder)?;
    if old.as_ref() == Some(record) {
        return Ok(());
    }
    for (path, difference) in foreign_results(output, existing, old.as_ref(), record) {
        if !overwrite {
            return Err(Error::OtherResults { folder: output.folder.clone(), difference });
        }
        fs::remove_file(&path).map_err(Error::io(&path))?;
    }
    record.write(&output.folder)
}

/// The files that the old job wrote or the new one would take for its own, and that the new one
/// would write differently, each with the reason.
fn foreign_results(
    output: &Output,
    mut files: Vec<PathBuf>,
    old: Option<&Record>,
    new: &Record,
) -> Vec<(PathBuf, String)> {
    let old_output = old
        .and_then(|old| old.settings.format.parse().ok())
        .map(|format| Output { format, ..output.clone() });
    let (old_sources, new_sources) = (old.map(Record::sources), new.sources());
    let name = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let made_from = |path: &PathBuf| old_sources.as_ref().and_then(|sources| sources(&name(path)));
    files.retain(|path| new_sources(&name(path)).is_some());
    files.extend(old_output.iter().flat_map(Output::existing).filter(|path| made_from(path).is_some()));
    files.sort();
    files.dedup();

    let changed_setting = old.and_then(|old| old.settings.difference(&new.settings));
    let judge = |path: PathBuf| {
        let file = path.strip_prefix(&output.folder).unwrap_or(&path).display();
        let reason = match (made_from(&path), &changed_setting) {
            (None, _) => format!("there is no record of how {file} was made"),
            (Some(_), Some(difference)) => difference.clone(),
            (sources, None) if sources != new_sources(&name(&path)) => {
                format!("{file} was made from other frames")
            }
            _ => return None,
        };
        Some((path, reason))
    };
    files.into_iter().filter_map(judge).collect()
}
