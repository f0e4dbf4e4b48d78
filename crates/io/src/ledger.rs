//! The record of the files that pgmflow wrote in a folder: hidden lists with a `FINGERPRINT NAME` a line.
//!
//! A run adds to a list of its own, since appending is not atomic on network file systems. Merged lists
//! are named by their content, so that copying one folder into another loses neither's.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{atomic::write_file, error::Result, identity::fingerprint, system::flush_to_disk};

const SUFFIX: &str = ".list";

#[derive(Debug)]
pub struct Ledger {
    folder: PathBuf,
    prefix: String,
    /// A file that was being replaced when a run was killed has two fingerprints.
    entries: BTreeMap<String, BTreeSet<String>>,
    lists: BTreeSet<PathBuf>,
    own_list: Option<File>,
}

impl Ledger {
    pub fn open(folder: &Path, kind: &str) -> Result<Self> {
        let mut ledger = Self {
            folder: folder.to_owned(),
            prefix: format!(".pgmflow-{kind}-"),
            entries: BTreeMap::new(),
            lists: BTreeSet::new(),
            own_list: None,
        };
        ledger.refresh()?;
        Ok(ledger)
    }

    /// Takes in what other runs have listed meanwhile.
    pub fn refresh(&mut self) -> Result<()> {
        let files = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            files => files?,
        };
        for file in files {
            let file = file?;
            let name = file.file_name();
            if !name.to_str().is_some_and(|name| name.starts_with(&self.prefix) && name.ends_with(SUFFIX)) {
                continue;
            }
            let bytes = match fs::read(file.path()) {
                // Another run has just merged it.
                Err(error) if error.kind() == io::ErrorKind::NotFound && !file.path().is_symlink() => {
                    return self.refresh();
                }
                bytes => bytes?,
            };
            for (print, key) in
                String::from_utf8_lossy(&bytes).lines().filter_map(|line| line.split_once(' '))
            {
                self.entries.entry(key.to_owned()).or_default().insert(print.to_owned());
            }
            self.lists.insert(file.path());
        }
        Ok(())
    }

    pub fn exists(&self) -> bool {
        !self.lists.is_empty()
    }

    pub fn lists(&self, name: &Path) -> bool {
        self.entries.contains_key(&key(name))
    }

    /// Whether the file is listed with the content that it has now.
    pub fn vouches_for(&self, name: &Path) -> bool {
        let path = self.folder.join(name);
        let holds = |prints: &BTreeSet<_>| fingerprint(&path).is_ok_and(|print| prints.contains(&print));
        path.is_file() && self.entries.get(&key(name)).is_some_and(holds)
    }

    /// Lists `name` with the content of the file `content`, from the next [`merge`](Self::merge) on.
    pub fn note(&mut self, name: &Path, content: &Path) -> Result<String> {
        let print = fingerprint(content)?;
        self.entries.entry(key(name)).or_default().insert(print.clone());
        Ok(print)
    }

    /// [`note`](Self::note), on disk at once.
    pub fn add(&mut self, name: &Path, content: &Path) -> Result<()> {
        let line = format!("{} {}\n", self.note(name, content)?, key(name));
        let list = match &mut self.own_list {
            Some(list) => list,
            None => {
                let mut builder = tempfile::Builder::new();
                builder.prefix(&self.prefix).suffix(SUFFIX).rand_bytes(12).disable_cleanup(true);
                let (file, path) = builder.make_in(&self.folder, |path| File::create_new(path))?.into_parts();
                self.lists.insert(self.folder.join(path.file_name().unwrap_or_default()));
                self.own_list.insert(file)
            }
        };
        list.write_all(line.as_bytes())?;
        Ok(flush_to_disk(list)?)
    }

    /// Replaces all lists by one, which depends only on the files that are there.
    pub fn merge(&mut self) -> Result<()> {
        self.own_list = None;
        self.refresh()?;
        self.entries.retain(|key, prints| {
            let path = self.folder.join(key);
            if prints.len() > 1
                && let Some(print) = fingerprint(&path).ok().filter(|print| prints.contains(print))
            {
                *prints = [print].into();
            }
            key.contains(char::REPLACEMENT_CHARACTER) || path.exists()
        });
        let lines = self
            .entries
            .iter()
            .flat_map(|(key, prints)| prints.iter().map(move |print| format!("{print} {key}\n")));
        let text: String = lines.collect();
        let merged =
            self.folder.join(format!("{}{:08x}{SUFFIX}", self.prefix, crc32fast::hash(text.as_bytes())));
        if fs::read(&merged).ok().as_deref() != Some(text.as_bytes()) {
            write_file(&merged, text.as_bytes())?;
        }
        for list in self.lists.iter().filter(|list| **list != merged) {
            // One that stays only repeats the merged one.
            let _ = fs::remove_file(list);
        }
        self.lists = [merged].into();
        Ok(())
    }
}

/// A name as one line that is the same on every system.
fn key(name: &Path) -> String {
    let parts: Vec<_> = name.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/").replace(['\n', '\r'], "\u{fffd}")
}
