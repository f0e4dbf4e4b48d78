use pgmflow_core::support::{
    check_grey_or_rgb, check_range, check_same_channels, check_same_size, vectorized,
};
use pgmflow_core::{FlowField, LayoutError, ParameterError, Simd, View, limits};
use serde::{Deserialize, Serialize};

use crate::adopt::Adoption;
use crate::outline::Outlines;
use crate::polish::Polisher;
use crate::residual::Residual;
use crate::seeds::{Seed, sow};
use crate::{bars, search};

/// Settings of [`Recoverer`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RecoveryParams {
    /// If not, the flow stays as it is.
    pub enabled: bool,
    /// How many places are searched at most, 0 (only bars are held still) to 100,000; more in a frame of over a million pixels.
    pub searches: usize,
    /// How far from the flow a search reaches, 1 to 1024 px.
    pub reach: usize,
    /// A difference between the frames up to this is not looked at, 2 to 60 grey levels. It is halved in a
    /// plain frame, and raised in a noisy one.
    pub tolerance: usize,
    /// A pair so noisy or busy that the tolerance would rise above this is not searched; 2 to 60 (any pair is).
    pub max_tolerance: usize,
}

impl Default for RecoveryParams {
    fn default() -> Self {
        Self { enabled: true, searches: 400, reach: 80, tolerance: 20, max_tolerance: 60 }
    }
}

/// Gives lost things their own motion, reusing its scratch memory.
#[derive(Debug)]
pub struct Recoverer {
    params: RecoveryParams,
    simd: Simd,
    residual: Residual,
    seeds: Vec<Seed>,
    adoption: Adoption,
    polisher: Polisher,
    outlines: Outlines,
}

impl Recoverer {
    /// Checks the settings.
    pub fn new(params: RecoveryParams) -> Result<Self, ParameterError> {
        check_range("searches", params.searches, 0..=100_000)?;
        check_range("reach", params.reach, 1..=1024)?;
        check_range("tolerance", params.tolerance, 2..=60)?;
        check_range("max_tolerance", params.max_tolerance, 2..=60)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            residual: Residual::default(),
            seeds: Vec::new(),
            adoption: Adoption::default(),
            polisher: Polisher::default(),
            outlines: Outlines::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Mends `flow` where it does not explain the frames, and holds the bars of a letterbox still. The frames
    /// have its size, and are both grey or both RGB. Unknown vectors count as leaving the frame.
    pub fn recover(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        check_grey_or_rgb(first)?;
        check_same_channels(first.channels(), second.channels())?;
        check_same_size(first.size(), second.size())?;
        check_same_size(first.size(), flow.size())?;
        limits::check_size(first.width(), first.height())?;
        if self.params.enabled {
            match (self.params.searches, first.channels()) {
                (0, _) => {}
                (_, 1) => self.mend::<1>([first, second], flow),
                _ => self.mend::<3>([first, second], flow),
            }
            bars::hold_still([first, second], flow);
        }
        Ok(())
    }

    fn mend<const C: usize>(&mut self, frames: [View<'_, u8>; 2], flow: &mut FlowField) {
        let (params, simd, seeds) = (self.params, self.simd, &mut self.seeds);
        let tolerances = [params.tolerance as u8, params.max_tolerance as u8];
        let Some(sheets) = self.residual.measure::<C>(frames, flow, tolerances, simd) else { return };
        sow(sheets, params.searches * flow.as_slice().len().div_ceil(1 << 20), simd, seeds);
        search::find_motions(sheets, flow, params.reach, simd, seeds);
        self.adoption.run(sheets, seeds, simd, flow);
        vectorized(
            simd,
            #[inline(always)]
            || {
                self.polisher.polish(
                    sheets,
                    self.adoption.pixels(),
                    seeds.iter().map(|seed| seed.pixel),
                    simd,
                    flow,
                )
            },
        );
        self.outlines.attach(sheets, flow, simd);
    }
}
