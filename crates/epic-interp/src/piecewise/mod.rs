//! Robust affine models on superpixels.

mod consensus;
mod flats;
mod params;
mod support;
mod votes;

use pgmflow_core::support::{check_range, check_single_channel};
use pgmflow_core::{FlowField, Lattice, LayoutError, Match, ParameterError, Simd, View};

use crate::geodesic::{Graph, MAX_NEIGHBORS, Voronoi};
use crate::model::{clear, paint};
use consensus::Consensus;
use flats::Flats;
pub use params::PiecewiseParams;
use support::Support;
use votes::Votes;

/// Cuts the frame into superpixels along its edges, lets the matches in each agree on one vote, and gives
/// each superpixel the affine motion that most votes around it support. Reuses its scratch memory.
///
/// It heeds [`Match::weight`], and its time hardly depends on the number of matches.
#[derive(Debug)]
pub struct Piecewise {
    params: PiecewiseParams,
    simd: Simd,
    voronoi: Voronoi,
    graph: Graph,
    seeds: Vec<(usize, usize)>,
    flats: Flats,
    votes: Votes,
    support: Support,
    consensus: Consensus,
}

impl Piecewise {
    /// Checks the settings.
    pub fn new(params: PiecewiseParams) -> Result<Self, ParameterError> {
        check_range("cell_size", params.cell_size, 4..=256)?;
        check_range("max_cells", params.max_cells, 16..=1 << 24)?;
        check_range("base_cost", params.base_cost, 0.001..=1.0)?;
        check_range("min_weight", params.min_weight, 0.0..=100.0)?;
        check_range("flat_threshold", params.flat_threshold, 0.0..=1.0)?;
        check_range("neighbors", params.neighbors, 1..=MAX_NEIGHBORS)?;
        check_range("falloff", params.falloff, 0.0..=100.0)?;
        check_range("sharing", params.sharing, 0.0..=10.0)?;
        check_range("tolerance", params.tolerance, 0.05..=100.0)?;
        check_range("speed_tolerance", params.speed_tolerance, 0.0..=1.0)?;
        check_range("rounds", params.rounds, 1..=32)?;
        check_range("enough", params.enough, 0.0..=1.0)?;
        check_range("slope_damping", params.slope_damping, 1e-4..=1e4)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            voronoi: Voronoi::default(),
            graph: Graph::default(),
            seeds: Vec::new(),
            flats: Flats::default(),
            votes: Votes::default(),
            support: Support::default(),
            consensus: Consensus::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Fills `flow` from the matches that are [inside](Match::is_inside) the frame whose edge strengths in
    /// 0..1 are `edges`. With no such match the flow is zero.
    pub fn interpolate(
        &mut self,
        edges: View<'_, f32>,
        matches: &[Match],
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        self.cut(edges)?;
        self.interpolate_again(matches, flow);
        Ok(())
    }

    /// The part of [`interpolate`](Self::interpolate) that needs no matches, for a caller that is still finding them.
    /// [`interpolate_again`](Self::interpolate_again) does the rest.
    pub fn cut(&mut self, edges: View<'_, f32>) -> Result<(), LayoutError> {
        check_single_channel(edges)?;
        self.cut_into_superpixels(edges);
        let Self { params, simd, voronoi, graph, seeds, flats, .. } = self;
        let flat_cost =
            if params.flat_threshold > 0.0 { params.base_cost + params.flat_threshold } else { 0.0 };
        graph.build(voronoi, seeds.len(), *simd);
        flats.find(graph, seeds, if params.half_size { 2.0 * flat_cost } else { flat_cost });
        Ok(())
    }

    /// [`interpolate`](Self::interpolate) with other matches and the edges of its last call or of the last
    /// [`cut`](Self::cut), whose superpixels are kept. Before any such call, `flow` becomes one pixel of zero flow.
    pub fn interpolate_again(&mut self, matches: &[Match], flow: &mut FlowField) {
        let (params, (width, height)) = (&self.params, self.voronoi.frame_size());
        if self.seeds.is_empty() || !matches.iter().any(|found| found.is_inside(width, height)) {
            return clear(flow, (width, height));
        }
        self.votes.count(&self.voronoi, self.seeds.len(), matches, params.min_weight);
        let columns = lattice(params, &self.voronoi).columns();
        self.support.gather(params, &self.graph, &self.flats, self.votes.as_slice(), columns, self.simd);
        let models = self.consensus.find(params, &self.graph, &self.support, self.simd);
        paint(&self.voronoi, models, self.simd, flow);
    }

    fn cut_into_superpixels(&mut self, edges: View<'_, f32>) {
        let PiecewiseParams { base_cost, half_size, .. } = self.params;
        if half_size {
            self.voronoi.set_block_costs(edges, base_cost, self.simd);
        } else {
            self.voronoi.set_costs(edges, base_cost, self.simd);
        }
        self.seeds.clear();
        self.seeds.extend(seeds(lattice(&self.params, &self.voronoi), self.voronoi.costs()));
        // Seeds lie close together, so one scan down and one up is enough.
        self.voronoi.grow(self.seeds.iter().copied(), 1, self.simd);
    }
}

/// One node for each superpixel.
fn lattice(params: &PiecewiseParams, voronoi: &Voronoi) -> Lattice {
    let ((width, height), side) = (voronoi.size(), params.cell_size >> u32::from(params.half_size));
    Lattice::new(width, height, side.max((width * height / params.max_cells).isqrt() + 1))
}

/// The nodes of the lattice, each moved a little within its square to get off an edge. No two coincide,
/// so every cell has pixels and neighbours.
fn seeds(lattice: Lattice, edges: View<'_, u16>) -> impl Iterator<Item = (usize, usize)> {
    let reach = lattice.step() / 4;
    let around =
        move |at: usize, size: usize| [at, at - reach.min(at % lattice.step()), (at + reach).min(size - 1)];
    (0..lattice.rows())
        .flat_map(move |row| (0..lattice.columns()).map(move |column| lattice.pixel(column, row)))
        .map(move |(x, y)| {
            let mut best = (edges.row(y)[x], (x, y));
            for y in around(y, edges.height()) {
                for x in around(x, edges.width()) {
                    let edge = edges.row(y)[x];
                    best = std::hint::select_unpredictable(edge < best.0, (edge, (x, y)), best);
                }
            }
            best.1
        })
}
