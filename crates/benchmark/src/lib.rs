//! Scores any estimator on Sintel, KITTI, Middlebury or rendered scenes, with each benchmark's own
//! masks and averaging.
//!
//! ```
//! use pgmflow::{Estimator, FlowField, Preset};
//! use pgmflow_benchmark::{Dataset, Scoring};
//!
//! // Or a copy on disk: `Dataset::open(Benchmark::Sintel, "MPI-Sintel")?`.
//! let data = Dataset::scenes(192, 108, 2)?;
//!
//! let ours = Scoring::new(&data).run(&mut Estimator::new(Preset::PgmG))?;
//! println!("{ours}");
//!
//! // Anything that turns two frames into flow can be scored.
//! let still = Scoring::new(&data).run_with(|first, _second| {
//!     let (width, height) = first.size();
//!     Ok(FlowField::new(width, height))
//! })?;
//! assert!(ours.figure("demo", "AEE") < still.figure("demo", "AEE"));
//! # Ok::<(), pgmflow_benchmark::Error>(())
//! ```

mod benchmark;
mod dataset;
mod error;
mod figure;
mod layout;
mod pair;
mod parse;
mod report;
mod rules;
mod scoring;
mod table;

pub use benchmark::Benchmark;
pub use dataset::Dataset;
pub use error::Error;
pub use figure::Figure;
pub use pair::Pair;
pub use report::{PairReport, Report};
pub use scoring::{Outcome, Scoring};
