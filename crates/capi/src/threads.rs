//! A pool whose threads have ended once it is dropped, so that the caller may then unload the library.

use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::status::{Failure, PGMFLOW_ERROR_SYSTEM, Result};

const MOST_THREADS: usize = 1024;

pub(crate) struct Threads {
    // Fields drop in this order: the pool tells its threads to end, and then they are waited for.
    pool: ThreadPool,
    _running: Running,
}

struct Running(Vec<JoinHandle<()>>);

impl Threads {
    /// A count of 0 gives one thread for each core.
    pub(crate) fn start(count: usize) -> Result<Self> {
        if count > MOST_THREADS {
            return Err(Failure::argument(
                "threads",
                format_args!("{count} is past the limit of {MOST_THREADS}"),
            ));
        }
        let mut running = Running(Vec::new());
        let builder = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
            let named = thread::Builder::new().name(format!("pgmflow-{}", worker.index()));
            running.0.push(named.spawn(|| worker.run())?);
            Ok(())
        });
        let pool = builder.build().map_err(|cause| {
            Failure::new(PGMFLOW_ERROR_SYSTEM, format_args!("threads could not be started: {cause}"))
        })?;
        Ok(Self { pool, _running: running })
    }

    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            let _ = thread.join();
        }
    }
}
