//! The examples' command line: `FIRST SECOND FLOW`, or nothing for a rendered scene.

use std::{env, error::Error, path::PathBuf};

use pgmflow::{FlowField, Frame, io, metrics};
use pgmflow_scenes::Scene;

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

pub struct Input {
    pub first: Frame,
    pub second: Frame,
    goal: Goal,
}

enum Goal {
    Score(FlowField),
    Write(PathBuf),
}

impl Input {
    pub fn from_args() -> Result<Self> {
        match env::args_os().skip(1).collect::<Vec<_>>().as_slice() {
            [] => {
                let scene = Scene::demo(480, 270);
                let (first, second) = (Frame::new(scene.frame(0))?, Frame::new(scene.frame(1))?);
                Ok(Self { first, second, goal: Goal::Score(scene.flow(0)) })
            }
            [first, second, flow] => {
                let (first, second) = (io::read_frame(first)?, io::read_frame(second)?);
                Ok(Self { first, second, goal: Goal::Write(flow.into()) })
            }
            _ => Err("expected FIRST SECOND FLOW, or no arguments".into()),
        }
    }

    /// Scores the flow of the rendered scene, or writes that of the user's frames.
    pub fn finish(&self, flow: &FlowField) -> Result {
        match &self.goal {
            Goal::Score(truth) => {
                let still = metrics::score(&FlowField::new(truth.width(), truth.height()), truth)?;
                let error = metrics::score(flow, truth)?;
                println!("AEE {:.2} px; zero flow has {:.2} px", error.aee(), still.aee());
            }
            Goal::Write(path) => _ = io::write_flow(path, flow)?,
        }
        Ok(())
    }
}
