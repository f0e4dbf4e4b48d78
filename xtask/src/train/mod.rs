//! `train`: renders lessons, lets PyTorch learn from them, and checks that Rust computes the same.

mod courses;
mod draft;
mod exam;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pgmflow::io::support::{AtomicFile, write_file};
use pgmflow_learned::training::{Layer, read_layers};
use rayon::prelude::*;

use self::courses::{Course, School};
use crate::output::{note, print, progress};

/// Pairs that are rendered together.
const BATCH: u64 = 16;

#[derive(clap::Args)]
pub struct Args {
    /// For lessons, checkpoints and weights. A run that was cut off goes on from what is there
    #[arg(long, value_name = "DIR", default_value = "target/train")]
    folder: PathBuf,
    /// The seed of the scenes, of the first weights and of the order of the lessons
    #[arg(long, default_value = "0")]
    seed: u32,
    /// Scales the numbers of pairs and of steps
    #[arg(long, default_value = "1", value_parser = effort)]
    effort: f64,
    /// A Python that has torch and numpy
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
    /// Go on from the shipped weights, at a lower rate, instead of starting from nothing
    #[arg(long)]
    further: bool,
    /// Copy the weights into crates/learned, where the next build finds them
    #[arg(long)]
    install: bool,
}

fn effort(text: &str) -> Result<f64> {
    let effort: f64 = text.parse()?;
    ensure!(effort > 0.0 && effort <= 100.0, "must be above 0 and at most 100");
    Ok(effort)
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let has_torch = Command::new(&self.python).args(["-c", "import numpy, torch"]).output();
        let python = self.python.display();
        ensure!(
            has_torch.with_context(|| format!("cannot run {python}"))?.status.success(),
            "{python} lacks torch or numpy; pass --python with one that has them"
        );
        self.claim_folder()?;
        let mut school = School::new(self.seed.into());
        for course in Course::ALL {
            if self.further && course == Course::Primer {
                school.graduate(layers(&self.file(Course::Mend, "start"))?.into());
                continue;
            }
            if !self.file(course, "bin").exists() {
                self.render(&school, course)?;
                self.teach(course)?;
            }
            school.graduate(layers(&self.file(course, "bin"))?.into());
            let apart = exam::check(&school, course, &read(&self.file(course, "answers"))?)?;
            print(format_args!("{}: Rust and PyTorch agree, to {apart:.4} on average", course.name()))?;
        }
        if self.install {
            for course in Course::SHIPPED {
                write_file(shipped(course), &read(&self.file(course, "bin"))?)?;
            }
        }
        note(format_args!("the weights are in {}", self.folder.display()));
        Ok(())
    }

    /// What other options left must not pass for this run's work.
    fn claim_folder(&self) -> Result<()> {
        fs::create_dir_all(&self.folder).with_context(|| self.folder.display().to_string())?;
        AtomicFile::remove_abandoned(&self.folder);
        let further = if self.further { " --further" } else { "" };
        let ours = format!("--seed {} --effort {}{further}", self.seed, self.effort);
        let path = self.folder.join("run.txt");
        if !path.exists() {
            // The run keeps its own copies, since `--install` replaces the shipped ones.
            for course in Course::SHIPPED.into_iter().filter(|_| self.further) {
                write_file(self.file(course, "start"), &read(&shipped(course))?)?;
            }
            write_file(&path, ours.as_bytes())?;
        }
        let theirs = String::from_utf8_lossy(&read(&path)?).into_owned();
        ensure!(
            theirs == ours,
            "{}: holds a run with {theirs}; pass those, or another --folder",
            self.folder.display()
        );
        Ok(())
    }

    fn file(&self, course: Course, extension: &str) -> PathBuf {
        self.folder.join(course.name()).with_extension(extension)
    }

    fn scaled(&self, count: u64) -> u64 {
        ((count as f64 * self.effort).ceil() as u64).max(3)
    }

    fn render(&self, school: &School, course: Course) -> Result<()> {
        let (path, pairs) = (self.file(course, "lessons"), self.scaled(course.pairs()));
        if path.exists() {
            return Ok(());
        }
        let (mut file, bar) = (AtomicFile::create(&path)?, progress(path.display(), pairs as usize));
        for first in (0..pairs).step_by(BATCH as usize) {
            let numbers = (first..pairs.min(first + BATCH)).into_par_iter();
            for pages in numbers.map(|number| school.pages(course, number)).collect::<Result<Vec<_>>>()? {
                for page in pages {
                    file.write_all(&page.lesson.records).with_context(|| path.display().to_string())?;
                }
                bar.inc(1);
            }
        }
        Ok(file.commit()?)
    }

    fn teach(&self, course: Course) -> Result<()> {
        let mut command = Command::new(&self.python);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("train/main.py")).arg(course.name());
        command
            .arg(&self.folder)
            .args([self.scaled(course.steps()), self.seed.into()].map(|n| n.to_string()));
        if self.further {
            command.arg("--start").arg(self.file(course, "start"));
        }
        let status = command.status().with_context(|| format!("cannot run {}", self.python.display()))?;
        ensure!(status.success(), "the training of {} stopped: {status}", course.name());
        Ok(())
    }
}

fn shipped(course: Course) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../crates/learned/weights")
        .join(course.name())
        .with_extension("bin")
}

fn layers(path: &Path) -> Result<Vec<Layer>> {
    let layers = read_layers(&read(path)?).filter(|layers| !layers.is_empty());
    layers.with_context(|| format!("{}: is cut short; delete it and run again", path.display()))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| path.display().to_string())
}
