//! Thread pools that survive `fork`.
//!
//! A forked child has the parent's memory and none of its threads, so work sent to an inherited pool
//! would wait for ever. Rayon's global pool cannot be replaced; therefore nothing here uses it.

use std::{
    io, mem, process,
    sync::{Arc, Mutex, PoisonError},
};

use pyo3::Python;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Pool {
    threads: Arc<ThreadPool>,
    process: u32,
}

impl Pool {
    /// A pool of its own for a given number of threads, or else the one that the process shares.
    pub fn new(_gil: Python<'_>, threads: Option<usize>) -> Result<Self> {
        // Locked only under the GIL, which a forking thread holds, so no child finds it locked.
        static SHARED: Mutex<Option<Pool>> = Mutex::new(None);
        if let Some(threads) = threads {
            return Self::start(threads);
        }
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        match &*shared {
            Some(pool) if !pool.is_inherited() => Ok(pool.clone()),
            _ => Ok(shared.insert(Self::start(0)?).clone()),
        }
    }

    fn start(threads: usize) -> Result<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|n| format!("pgmflow-{n}"));
        let threads = builder.build().map_err(|cause| {
            Error::system(io::ErrorKind::Other, format!("threads could not be started: {cause}"))
        })?;
        Ok(Self { threads: Arc::new(threads), process: process::id() })
    }

    pub fn is_inherited(&self) -> bool {
        self.process != process::id()
    }

    pub fn threads(&self) -> &ThreadPool {
        &self.threads
    }

    /// Does `work` in the pool, without the GIL.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
        py.detach(|| self.threads.install(work))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Shutting a pool down takes locks that the parent's threads may have held at the fork.
        if self.is_inherited() {
            mem::forget(Arc::clone(&self.threads));
        }
    }
}
