use std::{
    collections::BTreeMap,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use pgmflow::io::FlowFormat;

/// The flow files under `root`, by their path from it without the extension.
pub fn flow_files(root: &Path) -> Result<BTreeMap<PathBuf, PathBuf>> {
    let mut found: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
            let entry = entry.with_context(|| folder.display().to_string())?;
            let path = entry.path();
            // `video` keeps its masks and confidence pictures beside the flow.
            let is_pictures =
                path.is_dir() && ["occlusion", "confidence"].map(OsString::from).contains(&entry.file_name());
            if is_pictures || entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if path.is_dir() {
                // A link to a folder above would never end.
                if !fs::canonicalize(&folder)?.starts_with(fs::canonicalize(&path)?) {
                    folders.push(path);
                }
            } else if FlowFormat::from_path(&path).is_ok() {
                let kept = found.entry(path.strip_prefix(root)?.with_extension("")).or_insert(path.clone());
                // A PNG beside another format is usually the picture of it.
                let rank = |path: &PathBuf| {
                    (FlowFormat::from_path(path).ok() == Some(FlowFormat::Png), path.clone())
                };
                if rank(&path) < rank(kept) {
                    *kept = path;
                }
            }
        }
    }
    Ok(found)
}
