//! The options that leave pixels out.

use std::path::PathBuf;

use anyhow::Result;
use pgmflow::{Frame, FrameView, Plane, io::support::Masking};

use crate::files::Pair;

#[derive(clap::Args)]
pub struct MaskOptions {
    /// Leave out the pixels that are black in this picture: they give no matches, and their flow is unknown
    #[arg(long, value_name = "PICTURE")]
    pub mask: Option<PathBuf>,

    /// Leave out the pixels of each frame that are less than half opaque
    #[arg(long)]
    pub alpha: bool,
}

pub struct Masked(Frame, Option<Plane<u8>>);

impl MaskOptions {
    pub fn read(&self, pair: &Pair) -> Result<[Masked; 2]> {
        let (masking, [first, second]) = (Masking::new(self.mask.as_deref(), self.alpha)?, pair.read()?);
        let masks = (
            masking.of(first.view(), pair.first.display())?,
            masking.of(second.view(), pair.second.display())?,
        );
        Ok([Masked(first, masks.0), Masked(second, masks.1)])
    }
}

impl Masked {
    pub fn view(&self) -> FrameView<'_> {
        let masked = self
            .1
            .as_ref()
            .map(|mask| self.0.view().with_mask(mask.view()).expect("it was made for this frame"));
        masked.unwrap_or(self.0.view())
    }
}
