//! Sharing an output folder between reruns, shards and duplicates of one job, and with no other job.

use std::{
    fs::{File, TryLockError},
    thread,
    time::Duration,
};

use pgmflow::io::support::{AtomicFile, Guard, OutputFolder};

use crate::{Error, error::Result, output::Output, record::Record, takeover::Takeover};

const LOCK_NAME: &str = ".pgmflow-video.lock";

/// A shared lock, held for a whole run. Only a process that can lock the folder alone may change its
/// record or delete anything. The system drops the lock of a killed process.
pub struct Claim {
    lock: File,
    pub files: OutputFolder,
}

impl Claim {
    pub fn take(output: &Output, guard: &Guard, record: &Record, overwrite: bool) -> Result<Self> {
        let takeover = || Takeover::plan(output, guard, record, overwrite);
        let path = output.folder.join(LOCK_NAME);
        // A refusal leaves nothing behind in a folder that is not ours.
        if !path.exists() {
            takeover()?;
        }
        output.create()?;
        let lock =
            File::options().read(true).append(true).create(true).open(&path).map_err(Error::io(&path))?;
        // Another process may hold the lock for a moment between its own attempts.
        for attempt in 0..5 {
            thread::sleep(Duration::from_millis(20 * attempt));
            match lock.try_lock() {
                Ok(()) => {
                    output.folders().iter().for_each(AtomicFile::remove_abandoned);
                    takeover()?.carry_out()?;
                    lock.unlock().map_err(Error::io(&path))?;
                }
                Err(TryLockError::WouldBlock) => {}
                // Some cluster file systems have no locks. The record still refuses other results.
                Err(TryLockError::Error(_)) => {
                    takeover()?.carry_out()?;
                    return Ok(Self { lock, files: output.open(guard)? });
                }
            }
            lock.lock_shared().map_err(Error::io(&path))?;
            if Record::read(&output.folder)?.as_ref() == Some(record) {
                return Ok(Self { lock, files: output.open(guard)? });
            }
            lock.unlock().map_err(Error::io(&path))?;
        }
        Err(Error::InUse { folder: output.folder.clone() })
    }
}

impl Drop for Claim {
    /// The last run to leave merges the lists of files. They say the same if that fails.
    fn drop(&mut self) {
        if self.lock.unlock().is_ok() && self.lock.try_lock().is_ok() {
            let _ = self.files.tidy();
            let _ = self.lock.unlock();
        }
    }
}
