use pgmflow_core::support::{check_range, double_flow};
use pgmflow_core::{FlowField, LayoutError, Match, ParameterError, Plane, Simd, View};
use serde::{Deserialize, Serialize};

use crate::chooser::Chooser;
use crate::halved::Halved;
use crate::intake::{check_frames, finite};
use crate::layer::Layer;
use crate::mender::Mender;
use crate::rest::Rest;
use crate::weights;

/// Settings of [`Repairer`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RepairParams {
    /// If not, the flow stays as it is.
    pub enabled: bool,
    /// How often doubtful flow is replaced by that of its surface, 0 to 16.
    pub mends: usize,
    /// One round of choices for each, up to 16: how far off the vectors are that a pixel may take, 1 to 16 px.
    pub reaches: Vec<usize>,
    /// Pixels choose only where the flow bends by more than this, 0 to 100 px.
    pub threshold: f32,
    /// The reaches of up to 16 further rounds, for a caller that refines and mends again after each; see
    /// [`Repairer::start_cycle`].
    pub cycles: Vec<usize>,
    /// [`mends`](Self::mends) for [`Repairer::repair_early`].
    pub early_mends: usize,
    /// [`reaches`](Self::reaches) for the same, in pixels of the half size.
    pub early_reaches: Vec<usize>,
}

impl Default for RepairParams {
    fn default() -> Self {
        Self {
            enabled: true,
            mends: 1,
            reaches: vec![3],
            threshold: 1.0,
            cycles: Vec::new(),
            early_mends: 0,
            early_reaches: Vec::new(),
        }
    }
}

/// Fills occlusions, removes wrong patches and puts motion boundaries in their place. Reuses its scratch memory.
#[derive(Debug)]
pub struct Repairer {
    params: RepairParams,
    simd: Simd,
    mender: Mender,
    chooser: Chooser,
    rest: Rest,
    halved: Halved,
}

impl Repairer {
    /// Checks the settings.
    pub fn new(params: RepairParams) -> Result<Self, ParameterError> {
        check_range("mends", params.mends, 0..=16)?;
        check_range("early_mends", params.early_mends, 0..=16)?;
        for (name, count, reaches) in [
            ("reaches", "the number of reaches", &params.reaches),
            ("cycles", "the number of cycles", &params.cycles),
            ("early_reaches", "the number of early_reaches", &params.early_reaches),
        ] {
            check_range(count, reaches.len(), 0..=16)?;
            reaches.iter().try_for_each(|&reach| check_range(name, reach, 1..=16))?;
        }
        check_range("threshold", params.threshold, 0.0..=100.0)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            mender: Mender::default(),
            chooser: Chooser::default(),
            rest: Rest::default(),
            halved: Halved::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Replaces doubtful parts of `flow`. The frames have its size, and are both grey or both RGB. `matches` are those
    /// that it was made from; without them it gains less. Unknown vectors stay unknown, and count as no motion.
    /// A frame with a side under 16 pixels is left alone.
    pub fn mend(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        self.guarded([first, second], self.params.mends, flow, |repairer, flow| {
            repairer.mend_with(&weights::MEND, [first, second], matches, flow);
        })
    }

    /// Puts the motion boundaries of `flow` in their place, and tidies them: specks go, and the blur of a thing over a
    /// still background moves with the thing. It takes what [`mend`](Self::mend) takes.
    pub fn sharpen(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        self.guarded([first, second], self.params.reaches.len(), flow, |repairer, flow| {
            let Self { params, chooser, simd, .. } = repairer;
            chooser.sharpen([first, second], &params.reaches, params.threshold, flow, *simd);
        })
    }

    /// [`mend`](Self::mend) and [`sharpen`](Self::sharpen) at half size, which takes a quarter of the time. It is for flow
    /// that has yet to be refined: finer detail is lost, and an unknown vector spreads to its block of 2 x 2 pixels.
    pub fn repair_early(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        check_frames([first, second], flow)?;
        let rounds = self.params.early_mends + self.params.early_reaches.len();
        if !self.params.enabled || rounds == 0 {
            return Ok(());
        }
        let mut half = std::mem::take(&mut self.halved);
        half.load([first, second], flow, matches, self.simd);
        let frames = half.frames.each_ref().map(Plane::view);
        self.guarded(frames, rounds, &mut half.flow, |repairer, flow| {
            let Self { params, mender, chooser, simd, .. } = repairer;
            (0..params.early_mends)
                .for_each(|_| mender.mend(&weights::MEND, frames, &half.matches, flow, *simd));
            chooser.sharpen(frames, &params.early_reaches, 0.5 * params.threshold, flow, *simd);
        })?;
        double_flow(&half.flow, flow, self.simd);
        self.halved = half;
        Ok(())
    }

    /// How many [cycles](RepairParams::cycles) the settings ask for.
    pub fn cycles(&self) -> usize {
        if self.params.enabled { self.params.cycles.len() } else { 0 }
    }

    /// One round of [`sharpen`](Self::sharpen), with the reach of this cycle. The threshold is doubled, as refinement
    /// smooths small bends. Past the last cycle, the flow stays as it is.
    pub fn start_cycle(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        cycle: usize,
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        self.guarded([first, second], self.cycles().saturating_sub(cycle), flow, |repairer, flow| {
            let Self { params, chooser, simd, .. } = repairer;
            let (reach, threshold) = (&params.cycles[cycle..=cycle], 2.0 * params.threshold);
            chooser.sharpen([first, second], reach, threshold, flow, *simd);
        })
    }

    /// Hands `work` a finite flow, and keeps it from what is unknown or at rest.
    fn guarded(
        &mut self,
        frames: [View<'_, u8>; 2],
        rounds: usize,
        flow: &mut FlowField,
        work: impl FnOnce(&mut Self, &mut FlowField),
    ) -> Result<(), LayoutError> {
        check_frames(frames, flow)?;
        if !self.params.enabled || rounds == 0 {
            return Ok(());
        }
        if self.rest.remember(flow, self.simd) {
            work(self, flow);
        } else {
            let mut sane = finite(flow).into_owned();
            work(self, &mut sane);
            let vectors = flow.as_mut_slice().iter_mut().zip(sane.as_slice());
            vectors.filter(|(old, _)| FlowField::is_known(**old)).for_each(|(old, new)| *old = *new);
        }
        self.rest.restore(frames, flow, self.simd);
        Ok(())
    }

    pub(crate) fn mend_with(
        &mut self,
        layers: &[Layer],
        frames: [View<'_, u8>; 2],
        matches: &[Match],
        flow: &mut FlowField,
    ) {
        (0..self.params.mends).for_each(|_| self.mender.mend(layers, frames, matches, flow, self.simd));
    }

    #[cfg(feature = "training")]
    pub(crate) fn choose_with(&mut self, layers: &[Layer], frames: [View<'_, u8>; 2], flow: &mut FlowField) {
        self.chooser.run(layers, frames, &self.params.reaches, self.params.threshold, flow, self.simd);
    }
}
