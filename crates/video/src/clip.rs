use std::{
    ffi::OsString,
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use pgmflow::{
    Frame,
    io::{self, support::Guard},
};

use crate::{
    Error,
    error::Result,
    ffmpeg::{Decoder, Playback, Video},
    folder::Folder,
    names,
};

/// The input of a job.
pub enum Clip {
    Folder(Folder),
    Video(Video),
}

impl Clip {
    /// A video file, a folder, or a pattern for some of a folder's pictures. With `in_pairs`, each frame
    /// at an even index is a first one, and the next is its second.
    pub fn open(path: &Path, in_pairs: bool) -> Result<Self> {
        let metadata = match fs::metadata(path) {
            Ok(metadata) => metadata,
            // On Windows a name with `*` is not missing but invalid, so any failure counts.
            Err(error) => {
                return Folder::open_pattern(path, in_pairs)
                    .ok_or_else(|| Error::io(path)(error))?
                    .map(Self::Folder);
            }
        };
        match metadata {
            metadata if metadata.is_dir() => Folder::open(path, in_pairs).map(Self::Folder),
            metadata if metadata.is_file() => Video::probe(path).map(Self::Video),
            _ => Err(Error::input(path, "is a pipe or a device; a clip must be a file or a folder")),
        }
    }

    /// Every file and folder that no output may touch.
    pub fn guard(&self) -> Guard {
        match self {
            Self::Folder(folder) => {
                Guard::new(folder.frames.iter().chain(&folder.ignored).chain([&folder.path]))
            }
            Self::Video(video) => Guard::new([&video.path]),
        }
    }

    /// Exact for a folder, and a close estimate for a video.
    pub fn frame_count(&self) -> usize {
        match self {
            Self::Folder(folder) => folder.frames.len(),
            Self::Video(video) => video.packets,
        }
    }

    pub fn playback(&self) -> Playback {
        let usual = Playback::default();
        match self {
            Self::Folder(_) => usual,
            Self::Video(video) => Playback {
                frame_rate: video.frame_rate.unwrap_or(usual.frame_rate),
                pixel_aspect: video.pixel_aspect,
            },
        }
    }

    pub fn ignored(&self) -> &[PathBuf] {
        match self {
            Self::Folder(folder) => &folder.ignored,
            Self::Video(_) => &[],
        }
    }

    /// What the user should know of these frames, though they can be read.
    pub fn warnings(&self, used: &Range<usize>) -> Vec<String> {
        match self {
            Self::Folder(folder) => folder.warnings(used),
            Self::Video(video) if used.start < video.before_keyframe => vec![format!(
                "{}: its first {} frames come before any keyframe, so they are wrong or left out",
                video.path.display(),
                video.before_keyframe
            )],
            Self::Video(_) => Vec::new(),
        }
    }

    /// The name that results take from this frame.
    pub fn name(&self, index: usize) -> OsString {
        match self {
            Self::Folder(folder) => names::stem(&folder.frames[index]),
            Self::Video(_) => format!("{index:06}").into(),
        }
    }

    /// The frame, for a message.
    pub fn describe(&self, index: usize) -> String {
        match self {
            Self::Folder(folder) => folder.frames[index].display().to_string(),
            Self::Video(video) => format!("frame {index} of {}", video.path.display()),
        }
    }

    pub fn reader(&self) -> Reader<'_> {
        match self {
            Self::Folder(folder) => Reader::Folder(folder),
            Self::Video(video) => Reader::Video(Decoder::new(video)),
        }
    }
}

/// Gives the frames of a clip, in rising order.
pub enum Reader<'a> {
    Folder(&'a Folder),
    Video(Decoder<'a>),
}

impl Reader<'_> {
    /// `None` past the end of the clip.
    pub fn frame(&mut self, index: usize) -> Option<Result<Frame>> {
        match self {
            Self::Folder(folder) => Some(io::read_frame(folder.frames.get(index)?).map_err(Error::from)),
            Self::Video(decoder) => decoder.frame(index).map(Ok),
        }
    }

    /// Reports what went wrong with the clip as a whole.
    pub fn finish(self) -> Vec<Error> {
        match self {
            Self::Folder(_) => Vec::new(),
            Self::Video(decoder) => decoder.finish(),
        }
    }
}
