//! Dense optical flow on the CPU.
//!
//! Flow `[u, v]` at pixel `p` of the first frame points to `p + [u, v]` in the second; `x` runs right
//! and `y` down.
//!
//! # Estimate flow
//!
//! ```
//! use pgmflow::{Estimator, FrameView, Preset};
//! # let scene = pgmflow_scenes::Scene::translation(160, 120, [9.0, -4.0]);
//! # let (first_rgb, second_rgb) = (scene.frame(0).into_vec(), scene.frame(1).into_vec());
//!
//! let first = FrameView::new(&first_rgb, 160, 120, 3)?;
//! let second = FrameView::new(&second_rgb, 160, 120, 3)?;
//! let flow = Estimator::new(Preset::Balanced).estimate(first, second)?;
//!
//! let [u, v] = flow.at(80, 60);
//! assert!((u - 9.0).abs() < 0.1 && (v + 4.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Keep the [`Estimator`] for the next pair: it reuses its memory. It runs in the caller's rayon
//! pool, and gives the same bytes for any number of threads.
//!
//! # Read and write files
//!
//! ```no_run
//! # #[cfg(feature = "io")] {
//! use pgmflow::{Estimator, io};
//!
//! let (first, second) = (io::read_frame("0001.png")?, io::read_frame("0002.png")?);
//! let flow = Estimator::default().estimate(first.view(), second.view())?;
//! io::write_flow("0001.flo", &flow)?;
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Change a parameter
//!
//! ```
//! use pgmflow::{Config, Estimator, Preset};
//!
//! let config = Config::new(Preset::Fast).with_toml("refinement.warps = 3")?;
//! let estimator = Estimator::from_config(config);
//! # Ok::<(), pgmflow::ConfigError>(())
//! ```
//!
//! # Replace a stage
//!
//! Implement one trait of [`stages`] and hand it to the estimator; the other stages stay as they are.
//! To wrap a stage, call its value from [`builtin`] in your own.

mod analysis;
pub mod builtin;
mod config;
mod error;
mod estimator;
mod exposure;
mod holes;
mod intake;
mod lineup;
mod pipeline;
mod resample;
mod slot;
mod stage_crates;
mod stage_names;
pub mod stages;
mod steps;
mod timings;

pub use analysis::Analysis;
pub use config::{Config, ConfigError, Preset, Tuning};
pub use error::{Error, WhichFrame};
pub use estimator::Estimator;
#[doc(hidden)]
pub use intake::with_fills_as_nan;
pub use pgmflow_core::{
    ChannelOrder, FlowField, Frame, FrameView, LayoutError, Match, ParameterError, Plane, Sample, Samples,
    Simd, SimdError, View, limits,
};
pub use pgmflow_eval_metrics as metrics;
#[cfg(feature = "io")]
pub use pgmflow_io as io;
pub use resample::{Warped, resize_flow, sample, warp};
pub use timings::Timings;
