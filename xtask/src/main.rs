//! `cargo xtask`: the benchmarks, which `docs/benchmarks.md` describes, the training, and the builds for other languages.

mod ablate;
mod apps;
mod bench;
mod calibration;
mod compare;
mod data;
mod download;
mod html;
mod interval;
mod output;
mod peers;
mod scale;
mod settings;
mod ship;
mod stages;
mod standings;
mod submit;
mod train;
mod whole;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use pgmflow_benchmark::Benchmark;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Scores, compares, times and packages pgmflow")]
enum Command {
    /// Score on MPI-Sintel's training set (downloads 5.6 GB unless --data is given)
    BenchSintel(bench::OnDisk),
    /// Score on KITTI 2012's training set (downloads 2.0 GB unless --data is given)
    BenchKitti2012(bench::OnDisk),
    /// Score on KITTI 2015's training set (downloads 1.7 GB unless --data is given)
    BenchKitti2015(bench::OnDisk),
    /// Score on Middlebury's pairs with public truth (downloads them unless --data is given)
    BenchMiddlebury(bench::OnDisk),
    /// Score on rendered scenes, which need no download
    BenchScenes(bench::Rendered),
    /// Run our presets beside OpenCV's methods, for error and time
    BenchPeers(peers::Args),
    /// Rebuild dropped frames of your videos, beside ffmpeg's minterpolate
    BenchRetime(apps::retime::Args),
    /// Follow points through rendered scenes, beside OpenCV's Lucas-Kanade
    BenchTracks(apps::tracks::Args),
    /// Measure the motion of rendered particles, beside OpenPIV
    BenchParticles(apps::particles::Args),
    /// Set the confidence against the share of vectors that are right
    BenchConfidence(calibration::Args),
    /// Measure how time and memory grow with threads, pixels, matches and frames
    BenchScale(scale::Args),
    /// Time each stage, and the share of it that threads cannot split
    BenchStages(stages::Args),
    /// Time `pgmflow video` beside its parts, and beside a Python loop over OpenCV
    BenchVideo(whole::video::Args),
    /// Time one `pgmflow flow` as a whole process, beside its parts
    BenchProcess(whole::process::Args),
    /// Show what changed between two reports, and whether it is more than noise
    Compare(compare::Args),
    /// Write the flow of a test set in the layout that its benchmark takes
    Submit(submit::Args),
    /// Run the paper's variants and ablations, and its open choices, against pgm-c
    Ablate(ablate::Args),
    /// Train the networks on rendered scenes, with PyTorch
    Train(train::Args),
    /// Lay out the C library with its headers, and files for pkg-config and CMake
    Dist(ship::dist::Args),
    /// Build the npm package and its page, and serve the page
    Web(ship::web::Args),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::BenchSintel(args) => args.run(Benchmark::Sintel),
        Command::BenchKitti2012(args) => args.run(Benchmark::Kitti2012),
        Command::BenchKitti2015(args) => args.run(Benchmark::Kitti2015),
        Command::BenchMiddlebury(args) => args.run(Benchmark::Middlebury),
        Command::BenchScenes(args) => args.run(),
        Command::BenchPeers(args) => args.run(),
        Command::BenchRetime(args) => args.run(),
        Command::BenchTracks(args) => args.run(),
        Command::BenchParticles(args) => args.run(),
        Command::BenchConfidence(args) => args.run(),
        Command::BenchScale(args) => args.run(),
        Command::BenchStages(args) => args.run(),
        Command::BenchVideo(args) => args.run(),
        Command::BenchProcess(args) => args.run(),
        Command::Compare(args) => args.run(),
        Command::Submit(args) => args.run(),
        Command::Ablate(args) => args.run(),
        Command::Train(args) => args.run(),
        Command::Dist(args) => args.run(),
        Command::Web(args) => args.run(),
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    if cfg!(debug_assertions) && !matches!(command, Command::Train(_) | Command::Dist(_) | Command::Web(_)) {
        output::note("warning: this is a debug build, so its times mean little; use `cargo xtask`");
    }
    match run(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
