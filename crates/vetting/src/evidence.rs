//! How well each explanation fits each cell of the frame.

use fearless_simd::{Simd, dispatch};
use pgmflow_core::Match;
use pgmflow_core::support::{apart, level, nearest_pixel, quantile};
use rayon::prelude::*;

use crate::affine::Affine;
use crate::levels::LevelPair;
use crate::local::{BAND, Coarse};
use crate::patch::{Fit, Patch, grid};

/// The cost of rounding to bytes, and a little more.
pub(crate) const NOISE_FLOOR: f32 = 0.05;

/// The middle of one patch of the finest level.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cell {
    pub(crate) centre: [f32; 2],
    /// See [`Patch::texture`] and [`Patch::weakest`].
    pub(crate) texture: f32,
    pub(crate) weakest: f32,
    pub(crate) camera: Fit,
    pub(crate) local: Fit,
    /// The heaviest match in the cell, and its weight; zero if there is none.
    pub(crate) matched: Fit,
    pub(crate) weight: f32,
}

impl Cell {
    /// Whether the matches of two neighbours may lie on one surface.
    pub(crate) fn moves_like(&self, other: &Self) -> bool {
        let flow = self.matched.flow;
        other.weight > 0.0 && apart(flow, other.matched.flow) < 3.0 + 0.05 * apart(flow, [0.0; 2])
    }

    /// The better of the local estimate and the match.
    pub(crate) fn own(&self) -> Fit {
        if self.local.cost <= self.matched.cost { self.local } else { self.matched }
    }

    /// Whether that one stands still against the camera. Dust, a sensor's pattern and the blocks of a codec do.
    pub(crate) fn may_be_fixed_pattern(&self) -> bool {
        let own = self.own();
        apart(own.flow, [0.0; 2]) < 1.0 && apart(own.flow, self.camera.flow) > 1.0
    }
}

#[derive(Debug, Default)]
pub(crate) struct Evidence {
    pub(crate) cells: Vec<Cell>,
    columns: usize,
    /// The cost that the right motion leaves in a patch with texture.
    pub(crate) noise: f32,
    /// What even the flattest patches leave: the noise of the sensor.
    pub(crate) sensor_noise: f32,
    size: (usize, usize),
    /// The binary logarithm of a cell's side in the frame.
    shift: u32,
}

impl Evidence {
    pub(crate) fn gather(
        &mut self,
        pair: LevelPair<'_>,
        size: (usize, usize),
        camera: Affine,
        coarse: &Coarse,
        matches: &[Match],
        simd: pgmflow_core::Simd,
    ) {
        let (columns, rows) = grid(pair);
        (self.columns, self.size, self.shift) = (columns, size, (pair.spacing * pair.scale as usize).ilog2());
        self.cells.clear();
        self.cells.resize(columns * rows, Cell { matched: Fit::NONE, ..Cell::default() });
        for found in matches {
            let index = self.cell_of(found);
            let cell = &mut self.cells[index];
            if found.weight() > cell.weight {
                (cell.matched.flow, cell.weight) = (found.flow(), found.weight());
            }
        }
        self.cells.par_chunks_mut(BAND * columns).enumerate().with_max_len(1).for_each(|(band, cells)| {
            dispatch!(level(simd), simd => scan(simd, pair, camera, coarse, band * BAND, cells));
        });
        self.measure_noise();
    }

    pub(crate) fn grid(&self) -> (usize, usize) {
        (self.columns, self.cells.len() / self.columns)
    }

    #[inline]
    pub(crate) fn cell_of(&self, found: &Match) -> usize {
        let (x, y) = nearest_pixel(found.first(), self.size);
        (y >> self.shift) * self.columns + (x >> self.shift)
    }

    fn measure_noise(&mut self) {
        let sample = || self.cells.iter().step_by(self.cells.len() / 2000 * 2 + 1);
        let usual = quantile(&mut sample().map(|cell| cell.texture).collect::<Vec<_>>(), 0.5);
        let cost = |least_texture: f32, share: f32| {
            let costs = sample().filter(|cell| cell.texture >= least_texture).map(|cell| cell.own().cost);
            quantile(&mut costs.filter(|cost| cost.is_finite()).collect::<Vec<_>>(), share) + NOISE_FLOOR
        };
        // Flat cells do not count: compression or a sensor's pattern makes them fit no motion too well.
        let noise = cost(usual, 0.25);
        (self.noise, self.sensor_noise) = (noise, cost(0.0, 0.15).min(noise));
    }
}

#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    pair: LevelPair<'_>,
    camera: Affine,
    coarse: &Coarse,
    top: usize,
    cells: &mut [Cell],
) {
    let columns = grid(pair).0;
    for index in 0..cells.len() {
        let (column, row) = (index % columns, top + index / columns);
        let patch = Patch::new(simd, pair, column, row);
        let before = [(column > 0).then(|| index - 1), index.checked_sub(columns)]
            .map(|neighbor| neighbor.map(|neighbor| cells[neighbor].local.flow));
        let cell = &mut cells[index];
        (cell.centre, cell.texture, cell.weakest) = (patch.centre(), patch.texture, patch.weakest());
        cell.camera = patch.fit(camera.at(cell.centre));
        cell.local = coarse.settle(&patch, cell.camera, (column, row), before);
        if cell.weight > 0.0 {
            cell.matched.cost = if apart(cell.matched.flow, cell.local.flow) < 0.25 * pair.scale {
                cell.local.cost
            } else {
                patch.descend(patch.fit(cell.matched.flow), 1).cost
            };
        }
    }
}
