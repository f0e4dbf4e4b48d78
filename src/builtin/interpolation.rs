use pgmflow_core::{FlowField, Match, Simd, View};
use pgmflow_epic_interp::{Epic, EpicParams, Piecewise, PiecewiseParams};
use serde::{Deserialize, Serialize};

use super::in_table;
use crate::ConfigError;
use crate::stages::{InterpolationStage, Pair, StageError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    Epic,
    Piecewise,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct InterpolationSettings {
    pub(crate) method: Method,
    pub(crate) epic: EpicParams,
    pub(crate) piecewise: PiecewiseParams,
}

pub(crate) struct Interpolator {
    method: Method,
    epic: Epic,
    piecewise: Piecewise,
    /// Whether `piecewise` still holds the superpixels of the current edges.
    knows_edges: bool,
}

impl Interpolator {
    pub(crate) fn new(settings: &InterpolationSettings) -> Result<Self, ConfigError> {
        Ok(Self {
            method: settings.method,
            epic: Epic::new(settings.epic).map_err(in_table("interpolation.epic"))?,
            piecewise: Piecewise::new(settings.piecewise).map_err(in_table("interpolation.piecewise"))?,
            knows_edges: false,
        })
    }

    pub(crate) fn forget_edges(&mut self) {
        self.knows_edges = false;
    }

    pub(crate) fn set_simd(&mut self, simd: Simd) {
        self.epic.set_simd(simd);
        self.piecewise.set_simd(simd);
    }
}

impl InterpolationStage for Interpolator {
    fn interpolate(
        &mut self,
        pair: Pair<'_>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), StageError> {
        match self.method {
            Method::Epic => self.epic.interpolate(pair.first(), edges, matches, flow)?,
            Method::Piecewise if self.knows_edges => self.piecewise.interpolate_again(matches, flow),
            Method::Piecewise => self.piecewise.interpolate(edges, matches, flow)?,
        }
        self.knows_edges = true;
        Ok(())
    }
}
