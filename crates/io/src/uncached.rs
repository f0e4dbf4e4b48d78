//! Large files that will not be read again soon go to the disk past Linux's page cache. The flows of a clip would push
//! all else out of it, and copying them there costs about as much as the quickest preset's estimate.

use std::{
    fs::File,
    io::{self, Write},
};

use crate::{atomic::AtomicFile, error::Result};

/// Written at once. A smaller file is cached as any other.
const CHUNK: usize = 4 << 20;

/// Drives take memory only in whole blocks.
const ALIGNMENT: usize = 4096;

/// Writes all of a file, which is still to be committed.
pub fn fill<T>(file: &mut AtomicFile, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut buffer = Vec::<u8>::with_capacity(CHUNK + ALIGNMENT);
    let start = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
    buffer.resize(start, 0);
    let mut chunks = Chunks { file, buffer, start };
    let value = write(&mut chunks)?;
    chunks.file.write_all(&chunks.buffer[start..])?;
    Ok(value)
}

struct Chunks<'a> {
    file: &'a mut AtomicFile,
    /// The bytes from `start` on are still to be written.
    buffer: Vec<u8>,
    start: usize,
}

impl Write for Chunks<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() == self.start + CHUNK {
            let chunk = &self.buffer[self.start..];
            // What a volume refuses goes the usual way, which also reports any real error.
            let done = self.file.draft().and_then(|file| write_directly(file, chunk)).unwrap_or(0);
            self.file.write_all(&chunk[done..])?;
            self.buffer.truncate(self.start);
        }
        let count = bytes.len().min(self.start + CHUNK - self.buffer.len());
        self.buffer.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    /// Nobody sees the file before it is whole.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(target_os = "linux")]
fn write_directly(mut file: &File, bytes: &[u8]) -> Option<usize> {
    use rustix::fs::{OFlags, fcntl_setfl};
    fcntl_setfl(file, OFlags::DIRECT).ok()?;
    let done = file.write(bytes);
    // If this fails, so does the next write that is not of whole blocks.
    let _ = fcntl_setfl(file, OFlags::empty());
    done.ok()
}

#[cfg(not(target_os = "linux"))]
fn write_directly(_: &File, _: &[u8]) -> Option<usize> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_around_the_size_of_a_chunk_are_whole() {
        let folder = tempfile::tempdir().unwrap();
        let (path, bytes) =
            (folder.path().join("a"), Vec::from_iter((0..2 * CHUNK + 12).map(|at| (at % 251) as u8)));
        for size in [0, 12, CHUNK - 1, CHUNK, CHUNK + 1, bytes.len()] {
            let mut file = AtomicFile::create(&path).unwrap();
            fill(&mut file, |out| Ok(bytes[..size].chunks(15_360).try_for_each(|row| out.write_all(row))?))
                .unwrap();
            file.commit().unwrap();
            assert!(std::fs::read(&path).unwrap() == bytes[..size], "{size}");
        }
    }
}
