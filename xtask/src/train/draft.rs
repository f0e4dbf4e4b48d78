//! An estimate whose repair uses networks that are still in training.

use std::sync::{Arc, mpsc};

use anyhow::Result;
use pgmflow::stages::{Pair, RepairStage, StageError};
use pgmflow::{Config, Estimator, FlowField, FrameView, Match, Plane, View};
use pgmflow_learned::training::{Layer, repair_with};
use pgmflow_learned::{RepairParams, Repairer};

/// Low, so that the chooser learns all that any preset asks of it.
pub const THRESHOLD: f32 = 0.4;

pub type Network = Arc<[Layer]>;

/// The rounds of a repair, and the mender and the chooser that they use.
#[derive(Clone, Default)]
pub struct Rounds {
    pub mends: usize,
    pub reaches: Vec<usize>,
    pub networks: [Network; 2],
}

impl Rounds {
    pub fn run(&self, frames: [View<'_, u8>; 2], matches: &[Match], flow: &mut FlowField) {
        let mut params = RepairParams::default();
        (params.mends, params.reaches) = (self.mends, self.reaches.clone());
        params.threshold = THRESHOLD;
        let mut repairer = Repairer::new(params).expect("the courses' rounds are in range");
        repair_with(&mut repairer, [&self.networks[0], &self.networks[1]], frames, matches, flow);
    }
}

struct Stage(Rounds, mpsc::Sender<Draft>);

impl RepairStage for Stage {
    fn repair(&mut self, pair: Pair<'_>, matches: &[Match], flow: &mut FlowField) -> Result<(), StageError> {
        let frames = [pair.first(), pair.second()];
        let planes = frames.map(|frame| frame.to_plane());
        self.1.send(Draft { frames: planes, matches: matches.to_vec(), flow: flow.clone() })?;
        self.0.run(frames, matches, flow);
        Ok(())
    }
}

pub struct Draft {
    /// As the repair gets them.
    frames: [Plane<u8>; 2],
    pub matches: Vec<Match>,
    pub flow: FlowField,
}

impl Draft {
    /// The finished flow, with no rivals and no cycles.
    pub fn new(config: &Config, rounds: &Rounds, frames: [View<'_, u8>; 2]) -> Result<Self> {
        let config = config.clone().with_toml("fusion.rivals = []\nrepair.cycles = []")?;
        let (flow, mut drafts) = estimate(config, rounds, frames)?;
        Ok(Self { flow, ..drafts.swap_remove(0) })
    }

    /// What each repair is handed: after the refinement, and in each cycle.
    pub fn unrepaired(config: &Config, rounds: &Rounds, frames: [View<'_, u8>; 2]) -> Result<Vec<Self>> {
        Ok(estimate(config.clone(), rounds, frames)?.1)
    }

    pub fn frames(&self) -> [View<'_, u8>; 2] {
        self.frames.each_ref().map(Plane::view)
    }

    /// The flow after further rounds.
    pub fn after(&self, rounds: &Rounds) -> FlowField {
        let mut flow = self.flow.clone();
        rounds.run(self.frames(), &self.matches, &mut flow);
        flow
    }
}

fn estimate(
    config: Config,
    rounds: &Rounds,
    [first, second]: [View<'_, u8>; 2],
) -> Result<(FlowField, Vec<Draft>)> {
    let (sender, seen) = mpsc::channel();
    let mut estimator = Estimator::from_config(config).with_repair(Stage(rounds.clone(), sender));
    let flow = estimator.estimate(FrameView::from_view(first)?, FrameView::from_view(second)?)?;
    Ok((flow, seen.try_iter().collect()))
}
