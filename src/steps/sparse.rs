//! The steps from the frames to a first dense flow.

use pgmflow_core::{FlowField, Match, Simd};

use super::state::Steps;
use crate::Error;
use crate::exposure::Equalizer;
use crate::intake::{Intake, halved_edges, moved};
use crate::stage_names::{EDGES, FEATURES, INTERPOLATION, MATCHING, VETTING};
use crate::stages::{EdgeStage, StageError, VettingStage};
use crate::timings::timed;

impl Steps {
    pub(crate) fn take_matches(&mut self, matches: &[Match]) -> Result<(), Error> {
        self.matches
            .extend(matches.iter().map(|&found| moved(found, |point| self.intake.scale.to_stages(point))));
        self.intake.keep_usable(&mut self.matches);
        if self.matches.is_empty() { Err(Error::NoMatches) } else { Ok(()) }
    }

    pub(crate) fn match_frames(&mut self) -> Result<(), Error> {
        self.matches.clear();
        let result = self.stages.matching.get().find(self.intake.pair(self.seed), &mut self.matches);
        self.end_matching(result)
    }

    pub(crate) fn rematches(&mut self) -> usize {
        self.stages.matching.get().rematches()
    }

    /// The new matches replace those of any earlier round.
    pub(crate) fn rematch(&mut self, guess: &FlowField, round: usize) -> Result<(), Error> {
        if round == 0 {
            self.first_matches.clear();
            self.first_matches.reserve(self.matches.capacity());
            self.first_matches.extend(&self.matches);
        } else {
            self.matches.clone_from(&self.first_matches);
        }
        let pair = self.intake.pair(self.seed.wrapping_add(round as u64));
        let result = self.stages.matching.get().rematch(pair, guess, &mut self.matches);
        self.end_matching(result)
    }

    fn end_matching(&mut self, result: Result<(), StageError>) -> Result<(), Error> {
        self.intake.keep_usable(&mut self.matches);
        if self.stages.matching.replacement().is_none() {
            self.clock.book(FEATURES, self.stages.matching.builtin.take_feature_time());
        }
        self.clock.lap(MATCHING);
        result.map_err(|cause| match cause.downcast().map(|error| *error) {
            Ok(pgmflow_matching::Error::Features { cause, .. }) => Error::in_stage(FEATURES)(cause),
            Ok(other) => Error::in_stage(MATCHING)(other.into()),
            Err(cause) => Error::in_stage(MATCHING)(cause),
        })
    }

    pub(crate) fn vet(&mut self) -> Result<(), Error> {
        if !self.stages.vets() {
            return Ok(());
        }
        if !self.stages.vetting_is_off() {
            let Self { stages, intake, equalizer, matches, seed, .. } = self;
            vet(stages.vetting.get(), intake, equalizer, *seed, stages.simd, matches)?;
        }
        self.clock.lap(VETTING);
        Ok(())
    }

    /// Built-in stages do both at once, and cut the frame along the edges, since much of either is serial.
    pub(crate) fn vet_and_detect_edges(&mut self) -> Result<(), Error> {
        if self.stages.has_replacement() || self.stages.vetting_is_off() {
            self.vet()?;
            return self.detect_edges();
        }
        let Self { stages, intake, equalizer, matches, seed, edges, .. } = self;
        let ((vetted, vetting), ((detected, detecting), (cut, cutting))) = rayon::join(
            || timed(|| vet(&mut stages.vetting.builtin, intake, equalizer, *seed, stages.simd, matches)),
            || {
                let detection = timed(|| stages.edges.builtin.detect(intake.pair(*seed).first(), edges));
                (detection, timed(|| stages.interpolation.builtin.prepare(edges.view())))
            },
        );
        self.clock.lap_in_proportion([(VETTING, vetting), (EDGES, detecting), (INTERPOLATION, cutting)]);
        self.edges_are_known = true;
        vetted.and(detected.map_err(Error::in_stage(EDGES))).and(cut.map_err(Error::in_stage(INTERPOLATION)))
    }

    pub(crate) fn detect_edges(&mut self) -> Result<(), Error> {
        let first = self.intake.pair(self.seed).first();
        self.edges_are_known = false;
        self.stages.edges.get().detect(first, &mut self.edges).map_err(Error::in_stage(EDGES))?;
        // A map that was computed elsewhere has the size of the whole frame.
        if self.intake.scale.halvings == 1
            && self.edges.size() == self.intake.whole_size
            && self.edges.channels() == 1
        {
            self.edges = halved_edges(&self.edges);
        }
        self.clock.lap(EDGES);
        if self.edges.size() == first.size() {
            Ok(())
        } else {
            Err(Error::EdgeSize { edges: self.edges.size(), frame: self.intake.whole_size })
        }
    }

    pub(crate) fn interpolate(&mut self, flow: &mut FlowField) -> Result<(), Error> {
        let (pair, (width, height)) = (self.intake.pair(self.seed), self.intake.size());
        flow.reshape(width, height);
        if self.matches.is_empty() {
            flow.as_mut_slice().fill([0.0; 2]);
        } else {
            let (stage, edges) = (self.stages.interpolation.get(), self.edges.view());
            let result = if std::mem::replace(&mut self.edges_are_known, true) {
                stage.interpolate_again(pair, edges, &self.matches, flow)
            } else {
                stage.interpolate(pair, edges, &self.matches, flow)
            };
            result.map_err(Error::in_stage(INTERPOLATION))?;
        }
        self.clock.lap(INTERPOLATION);
        Error::check_flow_size(flow, (width, height))
    }
}

fn vet(
    stage: &mut dyn VettingStage,
    intake: &Intake,
    equalizer: &mut Equalizer,
    seed: u64,
    simd: Simd,
    matches: &mut Vec<Match>,
) -> Result<(), Error> {
    equalizer.measure(intake.pair(seed), matches, simd);
    stage.vet(equalizer.applied(intake.pair(seed)), matches).map_err(Error::in_stage(VETTING))?;
    intake.keep_usable(matches);
    Ok(())
}
