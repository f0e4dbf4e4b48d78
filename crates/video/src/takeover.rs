//! What must happen to the files in an output folder before a job may call it its own.

use std::path::{Path, PathBuf};

use pgmflow::io::support::{Guard, OutputFolder};

use crate::{Error, error::Result, output::Output, record::Record};

pub struct Takeover<'a> {
    output: &'a Output,
    files: OutputFolder,
    /// Unless the folder has it already.
    record: Option<&'a Record>,
    /// Results of ours that the job would write differently.
    stale: Vec<PathBuf>,
}

impl<'a> Takeover<'a> {
    /// Changes nothing. Fails for a file in the job's way that is not ours, and without `overwrite`
    /// for any stale one.
    pub fn plan(output: &'a Output, guard: &Guard, new: &'a Record, overwrite: bool) -> Result<Self> {
        let new_sources = new.sources();
        // Listed before the records are read, which a job writes before the results that they cover.
        let mut found = output.existing();
        found.retain(|name| new_sources(&stem(name)).is_some());
        let old = Record::read(&output.folder)?;
        let old_sources = old.as_ref().map(Record::sources);
        let made_from = |name: &Path| old_sources.as_ref().and_then(|sources| sources(&stem(name)));
        let old_format = old.as_ref().and_then(|old| old.settings.format.parse().ok());
        let mut earlier =
            old_format.map_or(Vec::new(), |format| Output { format, ..output.clone() }.existing());
        earlier.retain(|name| made_from(name).is_some());

        let files = output.open(guard)?;
        if !files.has_record() {
            // Folders from before files were listed one by one have only the job's record to go by.
            earlier.iter().try_for_each(|name| files.adopt(name))?;
        }
        let is_in_the_way = |name: &PathBuf| output.wants(name) && found.binary_search(name).is_ok();
        let mut names = [&found[..], &earlier].concat();
        // A listed file that stayed would later pass for a result of the new job.
        names.retain(|name| files.lists(name) || is_in_the_way(name));
        names.sort();
        names.dedup();

        let changed_setting = old.as_ref().and_then(|old| old.settings.difference(&new.settings));
        let (mut stale, mut first_difference) = (Vec::new(), None);
        for name in names {
            let difference = match (made_from(&name), &changed_setting) {
                (None, _) => format!("there is no record of how {} was made", name.display()),
                (Some(_), Some(difference)) => difference.clone(),
                (sources, None) if sources != new_sources(&stem(&name)) => {
                    format!("{} was made from other frames", name.display())
                }
                _ if files.lists(&name) => continue,
                _ => format!("there is no record of how {} was made", name.display()),
            };
            files.check(&name)?;
            stale.push(name);
            first_difference.get_or_insert(difference);
        }
        match first_difference.filter(|_| !overwrite) {
            Some(difference) => Err(Error::OtherResults { folder: output.folder.clone(), difference }),
            None => Ok(Self { output, files, record: (old.as_ref() != Some(new)).then_some(new), stale }),
        }
    }

    pub fn carry_out(self) -> Result<()> {
        self.stale.iter().try_for_each(|name| self.files.remove(name))?;
        if !self.stale.is_empty() || !self.files.has_record() {
            self.files.tidy()?;
        }
        self.record.map_or(Ok(()), |record| record.write(&self.output.folder))
    }
}

fn stem(name: &Path) -> String {
    name.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
