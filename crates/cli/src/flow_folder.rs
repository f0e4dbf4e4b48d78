use std::{
    collections::BTreeMap,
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
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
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
                if (is_png(&path), &path) < (is_png(kept), kept) {
                    *kept = path;
                }
            }
        }
    }
    let is_picture = |name: &Path, path: &Path| {
        is_png(path) && pictured_flow(name).is_some_and(|flow| found.contains_key(&flow))
    };
    Ok(found.clone().into_iter().filter(|(name, path)| !is_picture(name, path)).collect())
}

fn is_png(path: &Path) -> bool {
    FlowFormat::from_path(path).ok() == Some(FlowFormat::Png)
}

/// The flow for which `video` would write a mask or a confidence picture of this name.
fn pictured_flow(name: &Path) -> Option<PathBuf> {
    let folder =
        name.parent().filter(|folder| folder.ends_with("occlusion") || folder.ends_with("confidence"))?;
    Some(folder.with_file_name(name.file_name()?))
}
