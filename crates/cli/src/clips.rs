//! What the commands that read a clip share.

use std::path::Path;

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pgmflow::io::StackChoice;
use pgmflow_video::{Error, Frames};

use crate::{Usage, console};

#[derive(clap::Args)]
pub struct StackOptions {
    /// The channel of a TIFF stack that has several, counted from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,

    /// The slice (z) of a TIFF stack that has several, counted from 0
    #[arg(long, value_name = "N")]
    slice: Option<usize>,
}

impl StackOptions {
    pub fn choice(&self) -> StackChoice {
        StackChoice::default().with_channel(self.channel).with_slice(self.slice)
    }

    /// Opens a clip of at least two frames, and prints its warnings.
    pub fn open(&self, input: &Path) -> Result<Frames> {
        let frames = Frames::open_with(input, self.choice()).map_err(explained)?;
        let count = frames.expected();
        anyhow::ensure!(count >= 2, "{}: has {count} frame(s), and at least two are needed", input.display());
        frames.warnings().iter().for_each(console::warn);
        Ok(frames)
    }
}

/// Tells bad usage from bad input, and names the options that help.
pub fn explained(error: Error) -> anyhow::Error {
    match &error {
        Error::Settings { .. } => Usage(error.to_string()).into(),
        Error::File(cause) if cause.kind() == pgmflow::io::ErrorKind::NeedsChoice => {
            anyhow!("{error} (--channel, --slice)")
        }
        _ => error.into(),
    }
}

/// Shows only on a terminal, and is cleared when dropped.
pub fn progress(frames: &Frames) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left")?;
    Ok(ProgressBar::new(frames.expected() as u64).with_style(style).with_finish(ProgressFinish::AndClear))
}
