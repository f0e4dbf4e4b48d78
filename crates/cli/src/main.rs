//! The `pgmflow` command: arguments, messages and exit status around the libraries.

mod clips;
mod commands;
mod console;
mod files;
mod flow_folder;
mod mask;
mod options;
mod scores;
mod units;
mod usage;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::{commands::Command, console::Report, usage::Usage};

// It asks Linux for huge pages. With small ones, a run on one pair spends a quarter of its time on page faults.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Dense optical flow on the CPU
#[derive(Parser)]
#[command(
    name = "pgmflow",
    version,
    after_help = "\
Examples:
  pgmflow demo
  pgmflow flow first.png second.png -o flow.flo --color flow.png
  pgmflow video clip.mp4 -o flows

Exit status: 0 done, 1 bad input or a failed write, 2 bad usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print the result as one JSON object
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

fn main() -> ExitCode {
    let Cli { command, json } = Cli::parse();
    match command.run(Cli::command).and_then(|report: Report| report.print(json)) {
        Ok(status) => status,
        Err(error) => {
            console::error(format_args!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}
