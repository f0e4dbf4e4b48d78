//! Options for files whose numbers are not in the units that pgmflow would take them in.

use std::{num::NonZeroU16, path::Path};

use anyhow::{Result, ensure};
use pgmflow::{
    FlowField,
    io::{self, Units},
};

use crate::{console, options::one_of};

pub const KITTI_STEPS: NonZeroU16 = NonZeroU16::new(64).unwrap();

#[derive(clap::Args)]
pub struct FlowUnits {
    /// The steps to a pixel in a flow PNG that is read: KITTI has 64, DSEC 128
    #[arg(long, value_name = "N", default_value_t = KITTI_STEPS)]
    pub png_steps: NonZeroU16,
}

impl FlowUnits {
    pub fn read(&self, path: &Path) -> Result<FlowField> {
        Ok(io::read_flow_with_png_steps(path, self.png_steps)?)
    }
}

#[derive(clap::Args)]
pub struct PointUnits {
    /// What the coordinates count; the ranges run from edge to edge of the frame [default: pixels]
    #[arg(long, allow_hyphen_values = true, value_parser = one_of::<Units>(Units::ALL.iter().map(|units| units.name())))]
    units: Option<Units>,
}

impl PointUnits {
    /// The units of the points from `file`, in a frame of this size. Fails if none were given and the
    /// points are plainly not pixels.
    pub fn of(&self, file: &Path, points: &[[f32; 2]], size: (usize, usize)) -> Result<Units> {
        /// Fewer may well lie in the first pixel.
        const TELLING: usize = 6;
        let guess = Units::guess(points.iter().copied(), size);
        if self.units.is_none() && guess != Units::Pixels {
            let doubt = format!(
                "{}: the coordinates look normalised to {guess}, not like pixels; pass --units={guess} to \
                 scale them to {} x {}, or --units=pixels to take them as they are",
                file.display(),
                size.0,
                size.1
            );
            ensure!(points.len() < TELLING, doubt);
            console::warn(doubt);
        }
        Ok(self.units.unwrap_or_default())
    }
}
