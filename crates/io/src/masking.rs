//! The pixels that a user leaves out.

use std::path::{Path, PathBuf};

use pgmflow_core::{FrameView, Plane, Samples};

use crate::{
    error::{Error, Result, about},
    frame::{brightness, map_samples, read_frame},
};

/// A picture that masks every frame, each frame's own alpha, both or neither.
#[derive(Clone, Debug, Default)]
pub struct Masking {
    picture: Option<(PathBuf, Plane<u8>)>,
    uses_alpha: bool,
}

impl Masking {
    /// In the picture, what is at least half as bright as its brightest is used. So it may hold 0 and 1, or
    /// have been saved as a JPEG.
    pub fn new(picture: Option<&Path>, uses_alpha: bool) -> Result<Self> {
        let read = |path: &Path| {
            let values = brightness(read_frame(path)?.view());
            let white = values.as_slice().iter().fold(0.0_f32, |most, &value| most.max(value));
            if white == 0.0 {
                return Err(Error::invalid("is all black, so it leaves no pixel to use"));
            }
            let mask = Plane::from_fn(values.width(), values.height(), |x, y| {
                u8::from(values.row(y)[x] >= white / 2.0)
            });
            Ok((path.to_owned(), mask))
        };
        Ok(Self { picture: picture.map(|path| about(path, read)).transpose()?, uses_alpha })
    }

    /// Zero where a pixel of the frame is left out. `name` stands for the frame in an error.
    pub fn of(&self, frame: FrameView, name: impl std::fmt::Display) -> Result<Option<Plane<u8>>> {
        let (width, height) = frame.size();
        if let Some((path, mask)) = self.picture.as_ref().filter(|(_, mask)| mask.size() != frame.size()) {
            let cause = format!("is {} x {}, but {name} is {width} x {height}", mask.width(), mask.height());
            return about(path, |_| Err(Error::invalid(cause)));
        }
        let mask = self.picture.as_ref().map(|(_, mask)| mask);
        if !self.uses_alpha {
            return Ok(mask.cloned());
        }
        if !frame.channels().is_multiple_of(2) {
            return Err(Error::invalid(format!("{name}: has no alpha to mask it with")));
        }
        let half = match frame.samples() {
            Samples::U8(_) => 128.0,
            Samples::U16(_) => 32768.0,
            _ => 0.5,
        };
        let opaque = map_samples(frame, |sample| sample >= half);
        Ok(Some(Plane::from_fn(width, height, |x, y| {
            u8::from(
                opaque.view().pixel(x, y)[frame.channels() - 1]
                    && mask.is_none_or(|mask| mask.row(y)[x] != 0),
            )
        })))
    }
}
