use fearless_simd::{dispatch, prelude::*};
use pgmflow_core::support::{
    LANES, Pool, check_grey_or_rgb, check_range, check_same_size, check_single_channel, exp_negative, level,
    nearest_pixel,
};
use pgmflow_core::{FlowField, LayoutError, Match, ParameterError, Simd, View};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::geodesic::{Graph, MAX_NEIGHBORS, NearestSearch, Voronoi};
use crate::model::{Block, Model, Sample, clear, fit, paint};
use crate::saliency::Saliency;

/// What a pixel without an edge costs.
const BASE_COST: f32 = 0.001;

/// Added to every weight, so that a match walled in by edges still has neighbours.
const LEAST_WEIGHT: f32 = 1e-8;

/// A bound on the distance transform, which settles sooner on real pictures.
const MAX_ROUNDS: usize = 40;

/// Only the nearest sixth of a model's matches may share it.
const SHARED_PART: usize = 6;

/// The matches are cut into this many tasks, unless that leaves one with fewer than `MIN_BATCH`.
const BATCHES: usize = 24;
const MIN_BATCH: usize = 2048;

/// Settings of [`Epic`]. The defaults are EpicFlow's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EpicParams {
    /// Matches that each model is fitted to, 1 to 400.
    pub neighbors: usize,
    /// A match at geodesic distance `d` weighs `exp(-falloff * d)`; 0 to 100.
    pub falloff: f32,
    /// Matches on less texture than this are dropped; 0 (keep all) to 100.
    pub min_saliency: f32,
    /// Matches that the consistency filter consults, 0 (no filter) to 400.
    pub consistency_neighbors: usize,
    /// A match this many pixels from the mean of its neighbours is dropped; 0.1 to 10,000.
    pub consistency_threshold: f32,
    /// With more matches a pixel than this the models are affine, otherwise weighted means; 0 to 1.
    pub affine_density: f32,
    /// Pulls the slopes of an affine model towards zero, 0.0001 to 10,000 square pixels.
    pub slope_damping: f32,
    /// Matches up to this far apart in `falloff * distance` have nearly the same neighbours, and share one
    /// model; 0 (each has its own, as in EpicFlow) to 10.
    pub sharing: f32,
}

impl Default for EpicParams {
    fn default() -> Self {
        Self {
            neighbors: 100,
            falloff: 0.8,
            min_saliency: 0.045,
            consistency_neighbors: 25,
            consistency_threshold: 5.0,
            affine_density: 0.022,
            slope_damping: 0.01,
            sharing: 0.6,
        }
    }
}

/// EpicFlow's interpolation: two match filters, then one model for the geodesic Voronoi cell of each
/// match. Reuses its scratch memory.
#[derive(Debug)]
pub struct Epic {
    params: EpicParams,
    simd: Simd,
    saliency: Saliency,
    samples: Vec<Sample>,
    voronoi: Voronoi,
    graph: Graph,
    searches: Pool<NearestSearch>,
    models: Vec<Model>,
}

impl Epic {
    /// Checks the settings.
    pub fn new(params: EpicParams) -> Result<Self, ParameterError> {
        check_range("neighbors", params.neighbors, 1..=MAX_NEIGHBORS)?;
        check_range("falloff", params.falloff, 0.0..=100.0)?;
        check_range("min_saliency", params.min_saliency, 0.0..=100.0)?;
        check_range("consistency_neighbors", params.consistency_neighbors, 0..=MAX_NEIGHBORS)?;
        check_range("consistency_threshold", params.consistency_threshold, 0.1..=1e4)?;
        check_range("affine_density", params.affine_density, 0.0..=1.0)?;
        check_range("slope_damping", params.slope_damping, 1e-4..=1e4)?;
        check_range("sharing", params.sharing, 0.0..=10.0)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            saliency: Saliency::default(),
            samples: Vec::new(),
            voronoi: Voronoi::default(),
            graph: Graph::default(),
            searches: Pool::default(),
            models: Vec::new(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Fills `flow` from the matches that are [inside](Match::is_inside) the grey or RGB frame `first`,
    /// whose edge strengths in 0..1 are `edges`. With no such match the flow is zero. A filter that
    /// would drop every match is skipped.
    pub fn interpolate(
        &mut self,
        first: View<'_, u8>,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        check_grey_or_rgb(first)?;
        check_single_channel(edges)?;
        check_same_size(first.size(), edges.size())?;
        let (params, size) = (self.params, first.size());
        let inside = matches.iter().filter(|found| found.is_inside(size.0, size.1));
        self.samples.clear();
        self.samples.extend(inside.map(|found| Sample { point: found.first(), flow: found.flow() }));
        if self.samples.is_empty() {
            clear(flow, size);
            return Ok(());
        }
        // Neighbours in the frame become neighbours in memory, whatever order they came in.
        self.samples.par_sort_by_key(|sample| {
            let (x, y) = nearest_pixel(sample.point, size);
            (y, x)
        });
        let affine = self.samples.len() as f32 > params.affine_density * (size.0 * size.1) as f32;

        if params.min_saliency > 0.0 {
            self.saliency.compute(first, self.simd);
            keep(&mut self.samples, |_, sample| {
                self.saliency.at(nearest_pixel(sample.point, size)) >= params.min_saliency
            });
        }
        self.voronoi.set_costs(edges, BASE_COST, self.simd);
        if params.consistency_neighbors > 0 {
            self.fit_models(params.consistency_neighbors, false);
            keep(&mut self.samples, |index, sample| {
                let [du, dv] = [0, 1].map(|axis| sample.flow[axis] - self.models[index].flow[axis]);
                du * du + dv * dv < params.consistency_threshold.powi(2)
            });
        }
        self.fit_models(params.neighbors, affine);
        paint(&self.voronoi, &self.models, self.simd, flow);
        Ok(())
    }

    /// Fits one model to the nearest `neighbors` of each sample.
    fn fit_models(&mut self, neighbors: usize, affine: bool) {
        let size = self.voronoi.size();
        self.voronoi.grow(
            self.samples.iter().map(|sample| nearest_pixel(sample.point, size)),
            MAX_ROUNDS,
            self.simd,
        );
        self.graph.build(&self.voronoi, self.samples.len(), self.simd);
        self.models.resize(self.samples.len(), Model::default());
        let Self { params, samples, graph, searches, voronoi, models, .. } = self;
        let fitter = Fitter { params, samples, graph, voronoi, neighbors, affine };
        let batch_size = samples.len().div_ceil(BATCHES).max(MIN_BATCH);
        models.par_chunks_mut(batch_size).enumerate().for_each(|(batch, models)| {
            let first = batch * batch_size;
            searches
                .with(|search| dispatch!(level(self.simd), simd => fitter.fit(simd, search, first, models)));
        });
    }
}

/// What the batches of one fit share.
struct Fitter<'a> {
    params: &'a EpicParams,
    samples: &'a [Sample],
    graph: &'a Graph,
    voronoi: &'a Voronoi,
    neighbors: usize,
    affine: bool,
}

impl Fitter<'_> {
    /// Fills the `models` of the samples from `first` on.
    #[inline(always)]
    fn fit<S: fearless_simd::Simd>(
        &self,
        simd: S,
        search: &mut NearestSearch,
        first: usize,
        models: &mut [Model],
    ) {
        let Self { params, samples, graph, voronoi, neighbors, affine } = *self;
        let damping = if affine { params.slope_damping } else { f32::INFINITY };
        let mut blocks = vec![Block::default(); neighbors.div_ceil(LANES)];
        // The sample whose model each one uses.
        let mut leaders = vec![usize::MAX; models.len()];
        for (at, &sample) in samples[first..][..models.len()].iter().enumerate() {
            if leaders[at] < at {
                models[at] = models[leaders[at]];
                continue;
            }
            // A block's weights hold distances here; unused lanes are marked as negative.
            blocks.iter_mut().for_each(|block| block.weights.fill(-1.0));
            let mut count = 0;
            // Of several matches on one pixel, only the first has a cell.
            let cell = voronoi.seed_at(nearest_pixel(sample.point, voronoi.size()));
            search.run(
                simd,
                graph,
                cell,
                #[inline(always)]
                |other, distance| {
                    Block::set(&mut blocks, count, samples[other], distance);
                    count += 1;
                    let is_near =
                        count * SHARED_PART <= neighbors && distance * params.falloff < params.sharing;
                    if is_near && let Some(leader) = leaders.get_mut(other.wrapping_sub(first)) {
                        *leader = at;
                    }
                    count < neighbors
                },
            );
            models[at] = fit(
                simd,
                &blocks,
                &Model::translation(sample),
                damping,
                #[inline(always)]
                |block| {
                    let distances = block.weights(simd);
                    let weights = exp_negative(distances.abs() * params.falloff) + LEAST_WEIGHT;
                    // The affine fit scales its rows by the weights, which squares them.
                    let weights = if affine { weights * weights } else { weights };
                    distances.simd_ge(0.0).select(weights, 0.0.simd_into(simd))
                },
            );
        }
    }
}

/// Keeps the samples that pass, or all if none does.
fn keep(samples: &mut Vec<Sample>, passes: impl Fn(usize, &Sample) -> bool) {
    if samples.iter().enumerate().any(|(index, sample)| passes(index, sample)) {
        let mut indices = 0..;
        samples.retain(|sample| indices.next().is_some_and(|index| passes(index, sample)));
    }
}
