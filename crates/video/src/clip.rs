use std::{
    ffi::OsString,
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use pgmflow::{
    Frame,
    io::{self, Stack, StackChoice, StackReader, support::Guard},
};

use crate::{
    Error,
    error::Result,
    ffmpeg::{Decoder, Playback, Video},
    folder::Folder,
    names,
    timeline::Timeline,
};

/// The input of a job.
pub enum Clip {
    Folder(Folder),
    Stack(Stack),
    Video(Video),
}

impl Clip {
    /// A video file, a stack, a folder, or a pattern for some of a folder's pictures. With `in_pairs`, each frame
    /// at an even index is a first one, and the next is its second.
    pub fn open(path: &Path, in_pairs: bool, choice: StackChoice) -> Result<Self> {
        if fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
            && let Some(stack) = Stack::open(path, choice)?
        {
            return Ok(Self::Stack(stack));
        }
        if choice != StackChoice::default() && path.exists() {
            return Err(Error::input(path, "is no TIFF stack, so it has no channel or slice to choose"));
        }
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
            Self::Stack(stack) => Guard::new([stack.path()]),
            Self::Video(video) => Guard::new(video.parts.iter().chain([&video.path])),
        }
    }

    /// Exact for a folder or a stack, and a close estimate for a video.
    pub fn frame_count(&self) -> usize {
        match self {
            Self::Folder(folder) => folder.frames.len(),
            Self::Stack(stack) => stack.frame_count(),
            Self::Video(video) => video.packets,
        }
    }

    pub fn playback(&self) -> Playback {
        let usual = Playback::default();
        match self {
            Self::Folder(_) => usual,
            Self::Stack(stack) => match stack.durations().iter().sum::<f64>() {
                0.0 => usual,
                seconds => Playback { frame_rate: stack.frame_count() as f64 / seconds, ..usual },
            },
            Self::Video(video) => Playback {
                frame_rate: video.frame_rate.unwrap_or(usual.frame_rate),
                pixel_aspect: video.pixel_aspect,
            },
        }
    }

    pub fn timeline(&self) -> Timeline {
        let times = match self {
            Self::Folder(_) => Vec::new(),
            Self::Stack(stack) => {
                let starts = stack
                    .durations()
                    .iter()
                    .scan(0.0, |time, seconds| Some(std::mem::replace(time, *time + seconds)));
                starts.collect()
            }
            Self::Video(video) => video.times.clone(),
        };
        Timeline::of(times).unwrap_or(Timeline::even(self.playback().frame_rate))
    }

    pub fn ignored(&self) -> &[PathBuf] {
        match self {
            Self::Folder(folder) => &folder.ignored,
            Self::Stack(_) | Self::Video(_) => &[],
        }
    }

    /// What the user should know of these frames, though they can be read.
    pub fn warnings(&self, used: &Range<usize>) -> Vec<String> {
        match self {
            Self::Folder(folder) => folder.warnings(used),
            Self::Stack(stack) => stack
                .warnings()
                .iter()
                .map(|warning| format!("{}: {warning}", stack.path().display()))
                .collect(),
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
            Self::Stack(_) | Self::Video(_) => format!("{index:06}").into(),
        }
    }

    /// The frame, for a message.
    pub fn describe(&self, index: usize) -> String {
        match self {
            Self::Folder(folder) => folder.frames[index].display().to_string(),
            Self::Stack(stack) => format!("frame {index} of {}", stack.path().display()),
            Self::Video(video) => format!("frame {index} of {}", video.path.display()),
        }
    }

    /// For a caller that has no use for the frames before `first`.
    pub fn reader(&self, first: usize) -> Reader<'_> {
        match self {
            Self::Folder(folder) => Reader::Folder(folder),
            Self::Stack(stack) => Reader::Stack(Box::new(stack.reader()), stack.frame_count()),
            Self::Video(video) => Reader::Video(Box::new(Decoder::new(video, first))),
        }
    }
}

/// Gives the frames of a clip, in rising order.
pub enum Reader<'a> {
    Folder(&'a Folder),
    /// With the number of frames.
    Stack(Box<StackReader<'a>>, usize),
    Video(Box<Decoder<'a>>),
}

impl Reader<'_> {
    /// `None` past the end of the clip.
    pub fn frame(&mut self, index: usize) -> Option<Result<Frame>> {
        match self {
            Self::Folder(folder) => Some(io::read_frame(folder.frames.get(index)?).map_err(Error::from)),
            Self::Stack(reader, count) => (index < *count).then(|| Ok(reader.frame(index)?)),
            Self::Video(decoder) => decoder.frame(index).map(Ok),
        }
    }

    /// Reports what went wrong with the clip as a whole.
    pub fn finish(self) -> Vec<Error> {
        match self {
            Self::Folder(_) | Self::Stack(..) => Vec::new(),
            Self::Video(decoder) => decoder.finish(),
        }
    }
}
