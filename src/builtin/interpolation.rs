use pgmflow_core::support::check_same_size;
use pgmflow_core::{FlowField, Match, Simd, View};
use pgmflow_epic_interp::{Epic, Piecewise};

use crate::config::{CHECKED, Config, Method};
use crate::stages::{InterpolationStage, Pair, StageError};

/// The built-in interpolation: EpicFlow's or the piecewise one, as the config says.
#[derive(Debug)]
pub struct Interpolation {
    method: Method,
    epic: Epic,
    piecewise: Piecewise,
    /// The size of the frame whose superpixels `piecewise` holds.
    cut: Option<(usize, usize)>,
}

impl Interpolation {
    /// Takes the config's `interpolation` table.
    pub fn new(config: &Config) -> Self {
        let settings = config.settings().interpolation;
        Self {
            method: settings.method,
            epic: Epic::new(settings.epic).expect(CHECKED),
            piecewise: Piecewise::new(settings.piecewise).expect(CHECKED),
            cut: None,
        }
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.epic.set_simd(simd);
        self.piecewise.set_simd(simd);
    }

    /// Does what needs no matches, so that `interpolate_again` can follow.
    pub(crate) fn prepare(&mut self, edges: View<'_, f32>) -> Result<(), StageError> {
        if self.method == Method::Piecewise {
            self.piecewise.cut(edges)?;
            self.cut = Some(edges.size());
        }
        Ok(())
    }
}

impl InterpolationStage for Interpolation {
    fn interpolate(
        &mut self,
        pair: Pair<'_>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        check_same_size(pair.first().size(), edges.size())?;
        match self.method {
            Method::Epic => self.epic.interpolate(pair.first(), edges, matches, flow)?,
            Method::Piecewise => {
                self.prepare(edges)?;
                self.piecewise.interpolate_again(matches, flow);
            }
        }
        Ok(())
    }

    fn interpolate_again(
        &mut self,
        pair: Pair<'_>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        if self.cut != Some(edges.size()) {
            return self.interpolate(pair, edges, matches, flow);
        }
        self.piecewise.interpolate_again(matches, flow);
        Ok(())
    }
}
