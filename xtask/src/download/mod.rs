//! The cache of data sets. A set's folder exists only once all of it has been checked and unpacked.

mod archive;
mod catalogue;
mod fetch;
mod headers;
mod network;
#[cfg(test)]
mod network_tests;
#[cfg(test)]
mod server;
#[cfg(test)]
mod tests;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use indicatif::DecimalBytes;

use self::catalogue::{Catalogue, Set};
use self::fetch::Fetcher;
use crate::output::note;

const CACHE_VARIABLE: &str = "PGMFLOW_CACHE";

#[derive(clap::Args)]
pub struct Cache {
    /// Where downloads are kept [default: pgmflow in the user's cache folder]
    #[arg(long, value_name = "DIR", env = CACHE_VARIABLE)]
    cache: Option<PathBuf>,
    /// The list of what to download [default: the workspace's datasets.toml]
    #[arg(long, value_name = "FILE")]
    datasets: Option<PathBuf>,
}

impl Cache {
    pub fn usual_folder() -> Option<PathBuf> {
        let chosen = std::env::var_os(CACHE_VARIABLE).filter(|folder| !folder.is_empty());
        chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("pgmflow")))
    }

    /// The folder of the first of these sets that the list has, downloaded if need be.
    pub fn obtain(&self, names: &[&str]) -> Result<PathBuf> {
        let cache =
            self.cache.clone().or_else(Self::usual_folder).context("no cache folder: pass --cache")?;
        let list = self.datasets.clone().unwrap_or_else(Catalogue::usual_path);
        let catalogue = Catalogue::read(&list)?;
        let found = names.iter().find_map(|&name| Some((name, catalogue.sets.get(name)?)));
        let (name, set) =
            found.ok_or_else(|| anyhow!("{}: has no set {}", list.display(), names.join(" or ")))?;
        install(&Fetcher::new()?, set, &cache, name)
    }
}

fn install(fetcher: &Fetcher, set: &Set, cache: &Path, name: &str) -> Result<PathBuf> {
    let (folder, downloads) = (cache.join(name), cache.join("downloads").join(name));
    if folder.is_dir() {
        return Ok(folder);
    }
    fs::create_dir_all(&downloads).with_context(|| downloads.display().to_string())?;
    let _lock = lock(&downloads.join(".lock"))?;
    if folder.is_dir() {
        return Ok(folder);
    }

    let size: Option<u64> = set.archives.iter().map(|archive| archive.bytes).sum();
    let size = size.map_or("not known".into(), |bytes| DecimalBytes(bytes).to_string());
    note(format_args!(
        "{}\n  size: {size}\n  terms: {}\n  into: {}",
        set.credit,
        set.terms,
        folder.display()
    ));

    let staging = downloads.join("unpacking");
    if staging.exists() {
        fs::remove_dir_all(&staging).with_context(|| staging.display().to_string())?;
    }
    for entry in &set.archives {
        let path = downloads.join(entry.file_name());
        let advice = || format!("{} is unusable, so delete it and run this again", path.display());
        let was_there = path.is_file();
        if was_there {
            archive::verify(&path, entry).with_context(advice)?;
        } else if let Err(error) = fetcher.fetch(entry, &path) {
            let wanted = set.archives.iter().map(|entry| format!("\n  {}", entry.urls.join(" or ")));
            return Err(anyhow!(
                "{error:#}\nRun this again to resume, or pass --data with a copy, or fetch{}\nand put it in {}",
                wanted.collect::<String>(),
                downloads.display()
            ));
        }
        if let Err(error) = archive::unpack(&path, &staging) {
            // A resumed download can be two versions of a file, which shows only now.
            let is_deleted = !was_there && archive::is_damage(&error) && fs::remove_file(&path).is_ok();
            let advice = if is_deleted {
                "it was deleted, so run this again"
            } else {
                "delete it to download it anew"
            };
            return Err(error.context(format!("cannot unpack {} ({advice})", path.display())));
        }
    }
    pgmflow::io::support::rename(&staging, &folder).with_context(|| folder.display().to_string())?;
    note(format_args!("unpacked; the archives in {} are no longer needed", downloads.display()));
    Ok(folder)
}

/// Keeps two runs from writing one download. The system releases it when a run dies.
fn lock(path: &Path) -> Result<File> {
    let file = File::create(path).with_context(|| path.display().to_string())?;
    // Some network file systems have no locks; a lone run works there all the same.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        note("waiting for another run that is downloading this set");
        file.lock().with_context(|| path.display().to_string())?;
    }
    Ok(file)
}
