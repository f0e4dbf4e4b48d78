use pgmflow_core::limits::MAX_MATCHES;
use pgmflow_core::{FlowField, FrameView, Match, Simd};

use crate::stages::{
    EdgeStage, FeatureStage, InterpolationStage, MatchingStage, RecoveryStage, RefinementStage, RepairStage,
    VettingStage,
};
use crate::steps::Steps;
use crate::{Analysis, Config, Error, Preset, Timings, pipeline};

/// Runs the stages on pairs of frames.
///
/// Frames may be grey or colour, of bytes, words or floats, and of another size in every call. The
/// result never depends on earlier calls, on the number of threads or on the instruction set. NaN and the
/// usual fill values mark samples as missing; [`Config::with_nodata`] names others. When a
/// call's first frame equals the previous call's second, it is not prepared again.
pub struct Estimator {
    config: Config,
    steps: Steps,
}

impl Estimator {
    /// An estimator with the settings of a preset.
    pub fn new(preset: Preset) -> Self {
        Self::from_config(Config::new(preset))
    }

    /// An estimator with any settings.
    pub fn from_config(config: Config) -> Self {
        Self { steps: Steps::new(&config), config }
    }

    /// Chooses the instruction set of the stages that have not been replaced.
    #[must_use]
    pub fn with_simd(mut self, simd: Simd) -> Self {
        self.steps.set_simd(simd);
        self
    }

    /// Replaces the gradient features of the built-in matching.
    #[must_use]
    pub fn with_features(mut self, stage: impl FeatureStage + 'static) -> Self {
        self.steps.stages.matching.builtin.set_features(Box::new(stage));
        self
    }

    /// Replaces the matching, features and rematches included.
    /// [`Matching::after`](crate::builtin::Matching::after) keeps the rematches.
    #[must_use]
    pub fn with_matching(mut self, stage: impl MatchingStage + 'static) -> Self {
        self.steps.stages.matching.replace(Box::new(stage));
        self
    }

    /// Replaces the vetting of the matches. It then runs after any matching stage.
    #[must_use]
    pub fn with_vetting(mut self, stage: impl VettingStage + 'static) -> Self {
        self.steps.stages.vetting.replace(Box::new(stage));
        self
    }

    /// Replaces the edge detection.
    #[must_use]
    pub fn with_edges(mut self, stage: impl EdgeStage + 'static) -> Self {
        self.steps.stages.edges.replace(Box::new(stage));
        self
    }

    /// Replaces the interpolation.
    #[must_use]
    pub fn with_interpolation(mut self, stage: impl InterpolationStage + 'static) -> Self {
        self.steps.stages.interpolation.replace(Box::new(stage));
        self
    }

    /// Replaces the refinement.
    #[must_use]
    pub fn with_refinement(mut self, stage: impl RefinementStage + 'static) -> Self {
        self.steps.stages.refinement.replace(Box::new(stage));
        self
    }

    /// Replaces the repair of the refined flow. It then runs after any refinement stage.
    #[must_use]
    pub fn with_repair(mut self, stage: impl RepairStage + 'static) -> Self {
        self.steps.stages.repair.replace(Box::new(stage));
        self
    }

    /// Replaces the recovery of lost things. It then runs after any refinement stage.
    #[must_use]
    pub fn with_recovery(mut self, stage: impl RecoveryStage + 'static) -> Self {
        self.steps.stages.recovery.replace(Box::new(stage));
        self
    }

    /// A new estimator that gives the same results, to work on another pair at the same time. There is none
    /// if a stage has been replaced, since such a stage cannot be copied.
    pub fn twin(&self) -> Option<Self> {
        let stages = &self.steps.stages;
        let is_plain = !stages.has_replacement() && !stages.matching.builtin.has_other_features();
        is_plain.then(|| Self::from_config(self.config.clone()).with_simd(self.simd()))
    }

    /// The settings of the built-in stages.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The instruction set of the built-in stages.
    pub fn simd(&self) -> Simd {
        self.steps.stages.simd
    }

    /// How long the last call took.
    pub fn timings(&self) -> &Timings {
        &self.steps.clock.timings
    }

    /// The matches behind the last flow from a first frame to a second.
    pub fn matches(&self) -> &[Match] {
        &self.steps.matches
    }

    /// Whether the frames of the last flow have next to nothing in common, as at a scene cut. That flow is
    /// meaningless. Only [`estimate`](Self::estimate) and [`analyze`](Self::analyze) ask.
    pub fn is_unrelated(&self) -> bool {
        self.steps.is_unrelated
    }

    /// The flow from `first` to `second`. It is finite wherever `first` has no [mask](FrameView::with_mask).
    pub fn estimate(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<FlowField, Error> {
        let mut flow = FlowField::default();
        self.estimate_into(first, second, &mut flow)?;
        Ok(flow)
    }

    /// Like [`estimate`](Self::estimate), into a field whose memory is reused.
    pub fn estimate_into(
        &mut self,
        first: FrameView<'_>,
        second: FrameView<'_>,
        flow: &mut FlowField,
    ) -> Result<(), Error> {
        self.steps.run([first, second], false, |steps| pipeline::estimate(steps, flow))
    }

    /// Flow in both directions with occlusion and confidence, in a little over twice the time.
    pub fn analyze(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<Analysis, Error> {
        self.steps.run([first, second], true, pipeline::analyze)
    }

    /// The sparse matches alone.
    pub fn find_matches(&mut self, first: FrameView<'_>, second: FrameView<'_>) -> Result<Vec<Match>, Error> {
        self.steps.run([first, second], false, pipeline::find_matches)
    }

    /// Interpolates and refines matches that were found elsewhere. Those that are not
    /// [inside](Match::is_inside) the frames are ignored; at least one must be.
    pub fn interpolate(
        &mut self,
        first: FrameView<'_>,
        second: FrameView<'_>,
        matches: &[Match],
    ) -> Result<FlowField, Error> {
        if matches.len() > MAX_MATCHES {
            return Err(Error::TooManyMatches { count: matches.len() });
        }
        self.steps.run([first, second], false, |steps| pipeline::estimate_from(steps, matches))
    }
}

impl Default for Estimator {
    fn default() -> Self {
        Self::new(Preset::default())
    }
}

impl std::fmt::Debug for Estimator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Estimator")
            .field("config", &self.config)
            .field("simd", &self.simd())
            .finish_non_exhaustive()
    }
}
