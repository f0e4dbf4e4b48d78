//! Results go to standard output; notes and progress to standard error.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A reader that has gone away, like `head`, is no failure.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("standard output"),
    }
}

pub fn note(text: impl Display) {
    if cfg!(test) {
        // The test harness captures only this macro, which panics on a closed pipe.
        eprintln!("{text}");
    } else {
        let _ = writeln!(io::stderr(), "{text}");
    }
}

/// Shown only on a terminal, and gone when dropped.
pub fn progress(title: impl Display, steps: usize) -> ProgressBar {
    let bar = bar(title, "{pos}/{len}");
    bar.set_length(steps as u64);
    bar
}

pub fn byte_progress(title: impl Display) -> ProgressBar {
    bar(title, "{decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}")
}

fn bar(title: impl Display, counts: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{msg}} {{wide_bar}} {counts}, {{eta}} left"));
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    bar.with_message(title.to_string()).with_finish(ProgressFinish::AndClear)
}

/// Markdown that also lines up in a terminal. The first row is the header.
pub struct Table(pub Vec<Vec<String>>);

impl Table {
    pub fn new<T: Display>(header: impl IntoIterator<Item = T>) -> Self {
        let mut table = Self(Vec::new());
        table.push(header);
        table
    }

    pub fn push<T: Display>(&mut self, row: impl IntoIterator<Item = T>) {
        self.0.push(row.into_iter().map(|cell| cell.to_string()).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            row.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} ")).collect::<String>()
                + "|"
        };
        let mut lines: Vec<String> = self.0.iter().map(line).collect();
        lines.insert(1, line(&widths.iter().map(|&width| "-".repeat(width)).collect()));
        f.write_str(&lines.join("\n"))
    }
}
