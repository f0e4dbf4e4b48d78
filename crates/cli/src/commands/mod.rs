mod between;
mod completions;
mod config;
mod convert;
mod demo;
mod eval;
mod flow;
mod interpolate;
mod matches;
mod retime;
mod sample;
mod show;
mod track;
mod video;
mod warp;

use anyhow::Result;

use crate::console::Report;

#[derive(clap::Subcommand)]
pub enum Command {
    Demo(demo::Args),
    Flow(flow::Args),
    Video(video::Args),
    Between(between::Args),
    Retime(retime::Args),
    Track(track::Args),
    Match(matches::Args),
    Interpolate(interpolate::Args),
    Eval(eval::Args),
    Show(show::Args),
    Warp(warp::Args),
    Sample(sample::Args),
    Convert(convert::Args),
    Config(config::Args),
    Completions(completions::Args),
}

impl Command {
    /// `program` describes the whole command line, for the completions.
    pub fn run(&self, program: fn() -> clap::Command) -> Result<Report> {
        match self {
            Self::Demo(args) => args.run(),
            Self::Flow(args) => args.run(),
            Self::Video(args) => args.run(),
            Self::Between(args) => args.run(),
            Self::Retime(args) => args.run(),
            Self::Track(args) => args.run(),
            Self::Match(args) => args.run(),
            Self::Interpolate(args) => args.run(),
            Self::Eval(args) => args.run(),
            Self::Show(args) => args.run(),
            Self::Warp(args) => args.run(),
            Self::Sample(args) => args.run(),
            Self::Convert(args) => args.run(),
            Self::Config(args) => args.run(),
            Self::Completions(args) => args.run(program()),
        }
    }
}
