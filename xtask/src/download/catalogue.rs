//! `datasets.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    version: u32,
    pub sets: BTreeMap<String, Set>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Set {
    pub credit: String,
    pub terms: String,
    pub archives: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// Mirrors of one zip file.
    pub urls: Vec<String>,
    pub bytes: Option<u64>,
    pub sha256: Option<String>,
}

impl Catalogue {
    pub fn usual_path() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("datasets.toml")
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&pgmflow::io::support::read_text(path)?).with_context(|| path.display().to_string())
    }

    pub fn parse(text: &str) -> Result<Self> {
        let catalogue: Self = toml::from_str(text)?;
        ensure!(
            catalogue.version == 1,
            "has format version {}, but this release reads version 1",
            catalogue.version
        );
        for (name, set) in &catalogue.sets {
            let mut files: Vec<&str> = set.archives.iter().map(Entry::file_name).collect();
            files.sort_unstable();
            files.dedup();
            let named = |file: &&str| file.to_ascii_lowercase().ends_with(".zip");
            ensure!(
                !files.is_empty() && files.len() == set.archives.len() && files.iter().all(named),
                "the set {name} needs archives, each with a first address that ends in a NAME.zip of its own"
            );
        }
        Ok(catalogue)
    }
}

impl Entry {
    /// The name that a browser would save it under.
    pub fn file_name(&self) -> &str {
        let address = self.urls.first().and_then(|url| url.split(['?', '#']).next());
        address.and_then(|address| address.rsplit(['/', '\\', ':']).next()).unwrap_or_default()
    }
}
