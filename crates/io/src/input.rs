use std::{
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read, Seek},
    path::Path,
};

use crate::error::{Error, ErrorKind, Result};

/// A pipe has no length to check a header against, so it is read whole, up to this many bytes.
const MAX_PIPE_BYTES: u64 = 1 << 30;

pub(crate) trait Reader: BufRead + Seek {}
impl<T: BufRead + Seek> Reader for T {}

/// An open file of known length.
pub(crate) struct Input {
    pub reader: Box<dyn Reader>,
    pub length: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(Error::new(ErrorKind::Io(io::ErrorKind::IsADirectory), "is a folder, not a file"));
        }
        if metadata.is_file() {
            let reader = Box::new(BufReader::with_capacity(1 << 16, file));
            return Ok(Self { reader, length: metadata.len() });
        }
        let mut bytes = Vec::new();
        file.by_ref().take(MAX_PIPE_BYTES).read_to_end(&mut bytes)?;
        if file.read(&mut [0])? > 0 {
            let cause = format!("is past the limit of {MAX_PIPE_BYTES} bytes from a pipe");
            return Err(Error::new(ErrorKind::TooLarge, cause));
        }
        Ok(Self::from_bytes(bytes))
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { length: bytes.len() as u64, reader: Box::new(Cursor::new(bytes)) }
    }

    /// The first bytes, by which formats are told apart. The position is the start again afterwards.
    pub fn signature(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader.by_ref().take(16).read_to_end(&mut bytes)?;
        self.reader.rewind()?;
        if bytes.is_empty() { Err(Error::invalid("the file is empty")) } else { Ok(bytes) }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn remaining(&mut self) -> Result<u64> {
        Ok(self.length.saturating_sub(self.reader.stream_position()?))
    }

    /// Refuses a size that is past the limits, or whose pixels the rest of the file cannot hold.
    pub fn check_holds(&mut self, width: usize, height: usize, pixel_bytes: usize) -> Result<()> {
        pgmflow_core::limits::check_size(width, height)?;
        let (needed, found) = ((width * height * pixel_bytes) as u64, self.remaining()?);
        if found < needed {
            return Err(Error::invalid(format!(
                "the file is truncated: {width} x {height} pixels need {needed} bytes, but {found} follow the header"
            )));
        }
        Ok(())
    }
}
