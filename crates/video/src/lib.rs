//! Optical flow for a whole clip: a folder of frames, a stack, or a video file that the user's `ffmpeg` decodes.
//!
//! A [`Job`] writes one flow file for each pair, named as the pair's first frame. It streams, with
//! reading and writing beside the estimate. Running it again, after a kill or at the same time, is
//! safe: finished files are whole and are not made twice, and a hidden record in the output folder
//! keeps results of other frames or settings from being mixed in.
//!
//! ```
//! use pgmflow::{Estimator, Preset};
//! use pgmflow_video::Job;
//!
//! # let folder = tempfile::tempdir()?;
//! # let (frames, flows) = (folder.path().join("frames"), folder.path().join("flows"));
//! # std::fs::create_dir(&frames)?;
//! # let scene = pgmflow_scenes::Scene::translation(64, 48, [2.0, 1.0]);
//! # for t in 0..4 {
//! #     pgmflow::io::write_picture(frames.join(format!("{t}.png")), scene.frame(t).view())?;
//! # }
//! let mut estimator = Estimator::new(Preset::default());
//! let job = Job::new(&frames, &flows).with_occlusion(true);
//! let summary = job.run(&mut estimator)?;
//! assert!(summary.problems.is_empty());
//! assert_eq!(summary.written, 3);
//! assert_eq!(job.run(&mut estimator)?.skipped, 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For other work on a clip, [`Frames`] reads it and a [`ClipWriter`] writes new frames.

mod claim;
mod clip;
mod color;
mod container;
mod crew;
mod error;
mod feed;
mod ffmpeg;
mod folder;
mod frames;
mod job;
mod names;
mod output;
mod pipeline;
mod plan;
mod record;
mod resample;
mod shard;
mod sink;
mod summary;
mod takeover;
mod task;
mod timeline;
mod writer;

pub use error::Error;
pub use frames::Frames;
pub use job::Job;
pub use shard::Shard;
pub use summary::{Progress, Summary};
pub use writer::ClipWriter;
