use std::{
    collections::HashMap,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use pgmflow::io;

use crate::{Error, error::Result, order};

/// The frames of a folder, in numeric order.
pub struct Folder {
    pub path: PathBuf,
    pub frames: Vec<PathBuf>,
    /// Pictures whose names do not fit those of the frames, such as `cover.jpg`.
    pub ignored: Vec<PathBuf>,
}

impl Folder {
    pub fn open(folder: &Path) -> Result<Self> {
        let mut pictures = Vec::new();
        for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
            pictures.extend(Some(entry.map_err(Error::io(folder))?.path()).filter(|path| is_frame(path)));
        }
        let (frames, ignored) = order::frames_among(pictures);

        let mut names = HashMap::new();
        for frame in &frames {
            if let Some(twin) = names.insert(name(frame), frame) {
                let cause =
                    format!("would give its flow the same name as {}; keep one of them", twin.display());
                return Err(Error::input(frame, cause));
            }
        }
        Ok(Self { path: folder.to_owned(), frames, ignored })
    }
}

/// A frame's name without its extension. The digits of `frame.0001` are not one.
pub fn name(frame: &Path) -> OsString {
    let numbered = frame.extension().is_some_and(|end| end.as_encoded_bytes().iter().all(u8::is_ascii_digit));
    if numbered { frame.file_name() } else { frame.file_stem() }.unwrap_or_default().to_owned()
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
