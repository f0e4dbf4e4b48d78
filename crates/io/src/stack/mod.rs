//! Clips in one picture file: TIFF stacks, and animated GIF, PNG and WebP.

mod animation;
mod axes;
mod described;
mod ome;
mod tiff;

use std::path::{Path, PathBuf};

use pgmflow_core::Frame;

pub use self::axes::StackChoice;
use self::{
    animation::{Animation, Playback},
    tiff::TiffStack,
};
use crate::{
    error::{Error, Result, about},
    frame::{is_tiff, tiff::Pages, without_panic},
    input::Input,
};

/// A multi-page TIFF (plain, BigTIFF, ImageJ, OME or `tifffile`'s), or an animated GIF, PNG or WebP.
///
/// ```no_run
/// use pgmflow_io::{Stack, StackChoice};
///
/// let stack = Stack::open("cells.tif", StackChoice::default().with_channel(1))?.expect("a TIFF");
/// let mut reader = stack.reader();
/// for index in 0..stack.frame_count() {
///     println!("{:?}", reader.frame(index)?.size());
/// }
/// # Ok::<(), pgmflow_io::Error>(())
/// ```
#[derive(Debug)]
pub struct Stack {
    path: PathBuf,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Tiff(TiffStack),
    Animation(Animation),
}

impl Stack {
    /// `None` for a file of another kind, such as a video or a still PNG. It fails, and says what it found,
    /// if the stack has channels or slices besides time of which `choice` picks none.
    pub fn open(path: impl AsRef<Path>, choice: StackChoice) -> Result<Option<Self>> {
        about(path.as_ref(), |path| {
            let mut input = Input::open(path)?;
            let kind = without_panic(|| {
                if is_tiff(&input.signature()?) {
                    return Ok(Some(Kind::Tiff(TiffStack::open(input, choice)?)));
                }
                Ok(Animation::open(input)?.map(Kind::Animation))
            })?;
            if let Some(Kind::Animation(_)) = kind {
                axes::select(&[], choice)?;
            }
            Ok(kind.map(|kind| Self { path: path.to_owned(), kind }))
        })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// If the file is cut short, this counts the first frame that is lost, so that reading it tells why.
    pub fn frame_count(&self) -> usize {
        match &self.kind {
            Kind::Tiff(stack) => stack.frame_count(),
            Kind::Animation(animation) => animation.seconds.len(),
        }
    }

    /// The seconds for which each frame of an animation shows. A TIFF has none.
    pub fn durations(&self) -> &[f64] {
        match &self.kind {
            Kind::Tiff(_) => &[],
            Kind::Animation(animation) => &animation.seconds,
        }
    }

    /// What had to be assumed about the file, for the user to see.
    pub fn warnings(&self) -> &[String] {
        match &self.kind {
            Kind::Tiff(stack) => &stack.warnings,
            Kind::Animation(_) => &[],
        }
    }

    /// Opens the file again when the first frame is asked for.
    pub fn reader(&self) -> StackReader<'_> {
        StackReader { stack: self, pages: None, playback: None }
    }
}

/// Reads a [`Stack`] with the memory of one frame. An animation is quickest in rising order.
pub struct StackReader<'a> {
    stack: &'a Stack,
    pages: Option<Pages>,
    playback: Option<Playback>,
}

impl StackReader<'_> {
    /// The frame of this index, from 0.
    pub fn frame(&mut self, index: usize) -> Result<Frame> {
        about(&self.stack.path, |path| {
            let frame = without_panic(|| match &self.stack.kind {
                Kind::Tiff(stack) => stack.frame(path, &mut self.pages, index),
                Kind::Animation(animation) => animation.frame(path, &mut self.playback, index),
            });
            frame.map_err(|error| Error::new(error.kind(), format_args!("frame {index}: {error}")))
        })
    }
}

impl std::fmt::Debug for StackReader<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StackReader").field("stack", self.stack).finish_non_exhaustive()
    }
}
