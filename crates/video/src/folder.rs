use std::{
    collections::HashMap,
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use pgmflow::io;

use crate::{
    Error,
    error::Result,
    names::{self, Arrangement, Pattern, Wanted},
};

/// The frames of a folder, in numeric order.
pub struct Folder {
    pub path: PathBuf,
    pub frames: Vec<PathBuf>,
    /// Pictures whose names do not fit those of the frames, such as `cover.jpg`.
    pub ignored: Vec<PathBuf>,
    doubts: Vec<String>,
    gaps: Vec<usize>,
}

impl Folder {
    pub fn open(folder: &Path, in_pairs: bool) -> Result<Self> {
        Self::arrange(
            folder,
            folder,
            pictures(folder, |_| true)?,
            if in_pairs { Wanted::Pairs } else { Wanted::Clip },
        )
    }

    /// The pictures that the last part of `input` picks from its folder, or `None` if that is no pattern.
    pub fn open_pattern(input: &Path, in_pairs: bool) -> Option<Result<Self>> {
        let text = input.file_name()?.to_string_lossy();
        let pattern = Pattern::new(&text)?;
        let folder = input.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let wanted = match (in_pairs, text == "*") {
            (true, _) => Wanted::Pairs,
            (_, true) => Wanted::Everything,
            _ => Wanted::Clip,
        };
        Some(pictures(folder, |name| pattern.matches(name)).and_then(|pictures| {
            if pictures.is_empty() {
                let cause = "there is no such file, and no picture matches it as a pattern";
                return Err(Error::io(input)(std::io::Error::new(std::io::ErrorKind::NotFound, cause)));
            }
            Self::arrange(input, folder, pictures, wanted)
        }))
    }

    fn arrange(input: &Path, folder: &Path, pictures: Vec<PathBuf>, wanted: Wanted) -> Result<Self> {
        let Arrangement { frames, ignored, doubts, gaps } =
            names::arrange(pictures, wanted).map_err(|cause| Error::input(input, cause))?;
        check_names_differ(&frames)?;
        Ok(Self { path: folder.to_owned(), frames, ignored, doubts, gaps })
    }

    /// What the names leave open, and the gaps in their numbers among these frames.
    pub fn warnings(&self, used: &Range<usize>) -> Vec<String> {
        const SHOWN: usize = 5;
        let mut warnings = self.doubts.clone();
        let gaps: Vec<_> = self
            .gaps
            .iter()
            .filter(|&&at| used.start <= at && at + 1 < used.end.min(self.frames.len()))
            .collect();
        let name = |index: usize| self.frames[index].file_name().unwrap_or_default().display();
        let places: Vec<_> = gaps
            .iter()
            .take(SHOWN)
            .map(|&&at| format!("between {} and {}", name(at), name(at + 1)))
            .collect();
        if !gaps.is_empty() {
            let more = if gaps.len() > SHOWN {
                format!(", and in {} more places", gaps.len() - SHOWN)
            } else {
                String::new()
            };
            warnings.push(format!(
                "the numbers have a gap {}{more}; a pair across one spans the frames that are missing",
                places.join(", ")
            ));
        }
        warnings.iter().map(|warning| format!("{}: {warning}", self.path.display())).collect()
    }
}

fn pictures(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut pictures = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        let entry = entry.map_err(Error::io(folder))?;
        pictures.extend(
            Some(entry.path())
                .filter(|path| is_wanted(&entry.file_name().to_string_lossy()) && is_frame(path)),
        );
    }
    Ok(pictures)
}

fn check_names_differ(frames: &[PathBuf]) -> Result<()> {
    let mut seen = HashMap::new();
    for frame in frames {
        let mut name = names::stem(frame);
        // Their file systems usually take `A1.flo` for `a1.flo`.
        if cfg!(any(windows, target_os = "macos")) {
            name.make_ascii_lowercase();
        }
        if let Some(twin) = seen.insert(name, frame) {
            let cause = format!(
                "would give its flow the same name as {}; keep one of them, or pick one kind with a pattern such as \"*.png\"",
                twin.display()
            );
            return Err(Error::input(frame, cause));
        }
    }
    Ok(())
}

/// A file that is named like a picture counts even if it is broken, so that it is reported and not
/// stepped over. Any other counts by its content, unless it is a copy such as `1.png.bak` or `1.png~`.
fn is_frame(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with('.')
        || name.ends_with('~')
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
    {
        return false;
    }
    let named_as_picture = |name: &Path| io::support::check_picture_name(name).is_ok();
    named_as_picture(path) || (!named_as_picture(&path.with_extension("")) && io::support::is_picture(path))
}
