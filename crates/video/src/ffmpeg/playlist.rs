use std::{
    fs,
    path::{Path, PathBuf},
};

/// The files that ffmpeg reads in the place of this one, if its `format` is that of a list.
pub fn parts(path: &Path, format: &str) -> Vec<PathBuf> {
    let name: fn(&str) -> Option<String> = match format {
        "concat" => |line| Some(line.strip_prefix("file")?.trim().replace(['\'', '\\'], "")),
        "hls" => |line| (!line.is_empty() && !line.starts_with('#')).then(|| line.to_owned()),
        _ => return Vec::new(),
    };
    let list = fs::read(path).unwrap_or_default();
    let names =
        String::from_utf8_lossy(&list).lines().filter_map(|line| name(line.trim())).collect::<Vec<_>>();
    names.into_iter().map(|name| path.with_file_name(name)).collect()
}
