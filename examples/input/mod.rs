//! The examples' command line: `FIRST SECOND FLOW`, or nothing for a rendered scene.

use std::{env, error::Error, path::PathBuf};

use pgmflow::{Estimator, FlowField, Frame, io, metrics};
use pgmflow_scenes::Scene;

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

pub struct Input {
    first: Frame,
    second: Frame,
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

    /// Scores `own` beside `usual` on the rendered scene, or writes its flow of the user's frames.
    pub fn finish(&self, mut usual: Estimator, mut own: Estimator) -> Result {
        let (first, second) = (self.first.view(), self.second.view());
        let flow = own.estimate(first, second)?;
        match &self.goal {
            Goal::Score(truth) => {
                let built_in = metrics::score(&usual.estimate(first, second)?, truth)?.aee();
                println!(
                    "AEE {:.3} px; the built-in stage has {built_in:.3} px",
                    metrics::score(&flow, truth)?.aee()
                );
            }
            Goal::Write(path) => _ = io::write_flow(path, &flow)?,
        }
        Ok(())
    }
}
