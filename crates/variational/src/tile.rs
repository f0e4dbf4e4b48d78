//! One warp of one tile, as a pipeline of rows.

use fearless_simd::{Simd, dispatch};
use pgmflow_core::FlowField;
use pgmflow_core::support::{level, prefetch};

use crate::VariationalParams;
use crate::blocks::Blocks;
use crate::blurred::{Blurred, MARGIN, SCALE};
use crate::data_term::{Channel, Equations, linearise};
use crate::ring::{Ring, Row, Window};
use crate::slopes::Slopes;
use crate::smoothness::Smoothness;
use crate::solver::Solver;
use crate::warp::Sampler;

/// Rows that a five-point derivative looks ahead.
const REACH: usize = 2;

/// What all tiles of one warp read.
pub(crate) struct Inputs<'a> {
    pub(crate) params: &'a VariationalParams,
    pub(crate) simd: pgmflow_core::Simd,
    pub(crate) frames: &'a [Blurred; 2],
    pub(crate) slopes: Option<&'a Slopes>,
}

/// The rows of the new flow that one tile writes, and the frame position of their first pixel.
pub(crate) struct Output<'a> {
    pub(crate) left: usize,
    pub(crate) top: usize,
    pub(crate) rows: Vec<&'a mut [[f32; 2]]>,
}

#[derive(Debug, Default)]
pub(crate) struct Tile {
    flow: [Ring; 2],
    luma: Ring,
    blocks: Blocks,
    inside: Ring,
    channels: [Channel; 3],
    sampler: Sampler,
    smoothness: Smoothness,
    equations: Equations,
    pub(crate) solver: Solver,
    spare: [Row; 2],
}

impl Tile {
    /// Gives a step to each square of `SIDE` pixels, 1 or 2. The window starts at the corner of one.
    pub(crate) fn solve<const SIDE: usize>(
        &mut self,
        inputs: &Inputs<'_>,
        flow: &FlowField,
        window: Window,
        mut output: Output<'_>,
    ) {
        let (nodes, params) = (window.in_squares(SIDE), inputs.params.for_squares(SIDE));
        let (half_sweeps, level) = (2 * params.sweeps, level(inputs.simd));
        self.solver.prepare(params.sweeps);
        self.smoothness.begin();
        for step in 0..nodes.height + 2 * REACH + half_sweeps {
            for step in SIDE * step..SIDE * (step + 1) {
                let row = |lag: usize| step.checked_sub(lag).filter(|&y| y < window.height);
                if let Some(y) = row(0) {
                    dispatch!(level, simd => self.warp(simd, inputs, flow, window, y));
                }
                if let Some(y) = row(REACH) {
                    dispatch!(level, simd => self.differentiate(simd, inputs, window, y));
                }
                if let Some(next) = row(0).filter(|y| y + 1 < window.height) {
                    prefetch(&flow.row(window.top + next + 1)[window.left..][..window.width]);
                }
                if let Some(y) = row(2 * REACH) {
                    dispatch!(level, simd => self.linearise::<_, SIDE>(simd, inputs, window, y));
                    output.rows.get((window.top + y).wrapping_sub(output.top)).inspect(|row| prefetch(row));
                }
            }
            let row = |lag: usize| step.checked_sub(lag).filter(|&y| y < nodes.height);
            if let Some(y) = row(0).filter(|_| SIDE > 1) {
                dispatch!(level, simd => self.blocks.average(simd, window, y, &self.flow, &self.luma));
            }
            let (vectors, luma) =
                if SIDE > 1 { (&self.blocks.flow, &self.blocks.luma) } else { (&self.flow, &self.luma) };
            if let Some(y) = row(REACH) {
                dispatch!(level, simd => self.smoothness.weigh(simd, &params, nodes, y, luma));
            }
            if let Some(y) = row(2 * REACH) {
                let equations = if SIDE > 1 { self.blocks.equations(y) } else { &self.equations };
                dispatch!(level, simd => {
                    self.smoothness.link::<_, SIDE>(simd, &params, nodes, y, vectors, inputs.slopes);
                    self.solver.add_row(simd, nodes, y, params.omega, equations, &self.smoothness);
                });
            }
            dispatch!(level, simd => for half in 0..half_sweeps {
                if let Some(y) = row(2 * REACH + 1 + half) {
                    self.solver.relax(simd, nodes, y, half % 2, params.omega);
                }
            });
            if let Some(y) = row(2 * REACH + half_sweeps) {
                dispatch!(level, simd => self.write::<_, SIDE>(simd, flow, window, y, &mut output));
            }
        }
    }

    #[inline(always)]
    fn warp<S: Simd>(&mut self, simd: S, inputs: &Inputs<'_>, flow: &FlowField, window: Window, y: usize) {
        let [u, v] = self.flow.each_mut().map(|ring| ring.row_mut(y));
        window.load_flow(simd, flow, y, [&mut *u, &mut *v]);
        self.sampler.aim(simd, window, y, [u, v], flow.size(), self.inside.row_mut(y));

        let [firsts, seconds] = inputs.frames.each_ref().map(Blurred::planes);
        let shares: &[f32] = if firsts.len() == 1 { &[1.0] } else { &[0.299, 0.587, 0.114] };
        let ([first, second], luma) = (&mut self.spare, self.luma.row_mut(y));
        for (index, (channel, &share)) in self.channels.iter_mut().zip(shares).enumerate() {
            let stored = &firsts[index].row(window.top + y + MARGIN)[window.left + MARGIN..][..window.width];
            first
                .pixels()
                .iter_mut()
                .zip(stored)
                .for_each(|(out, &value)| *out = f32::from(value) * (1.0 / SCALE));
            if inputs.params.cubic {
                self.sampler.cubic(simd, window, &seconds[index], second);
            } else {
                self.sampler.linear(simd, window, &seconds[index], second);
            }
            prefetch(&firsts[index].row(window.top + y + MARGIN + 1)[window.left + MARGIN..][..window.width]);
            self.sampler.prefetch_below(window, &seconds[index]);
            let (mean, change) = (channel.mean.row_mut(y), channel.change.row_mut(y));
            for x in window.vectors() {
                let (first, second) = (first.get(simd, x), second.get(simd, x));
                mean.set(x, (first + second) * 0.5);
                change.set(x, second - first);
                luma.set(x, if index == 0 { first * share } else { luma.get(simd, x) + first * share });
            }
            mean.repeat_ends(window.width);
            change.repeat_ends(window.width);
        }
        luma.repeat_ends(window.width);
    }

    #[inline(always)]
    fn differentiate<S: Simd>(&mut self, simd: S, inputs: &Inputs<'_>, window: Window, y: usize) {
        for channel in &mut self.channels[..inputs.frames[0].planes().len()] {
            channel.differentiate(simd, window, y);
        }
    }

    #[inline(always)]
    fn linearise<S: Simd, const SIDE: usize>(
        &mut self,
        simd: S,
        inputs: &Inputs<'_>,
        window: Window,
        y: usize,
    ) {
        let (params, channels, inside) =
            (inputs.params, inputs.frames[0].planes().len(), self.inside.row_mut(y));
        if params.occlusion_misfit > 0.0 {
            self.channels[channels / 2].doubt(simd, window, y, params.occlusion_misfit, inside);
        }
        if channels == 1 {
            linearise::<S, 1>(simd, params, &self.channels, window, y, inside, &mut self.equations);
        } else {
            linearise::<S, 3>(simd, params, &self.channels, window, y, inside, &mut self.equations);
        }
        if SIDE > 1 {
            self.blocks.add(simd, window, y, &self.equations);
        }
    }

    #[inline(always)]
    fn write<S: Simd, const SIDE: usize>(
        &mut self,
        simd: S,
        flow: &FlowField,
        window: Window,
        y: usize,
        output: &mut Output<'_>,
    ) {
        self.solver.read_row(simd, window.in_squares(SIDE), y, &mut self.spare);
        let [du, dv] = self.spare.each_mut().map(|row| &row.pixels()[(output.left - window.left) / SIDE..]);
        for y in window.top + SIDE * y..window.top + SIDE * (y + 1) {
            let Some(out) = output.rows.get_mut(y.wrapping_sub(output.top)) else { continue };
            let (old, count) = (&flow.row(y)[output.left..][..out.len()], out.len() / SIDE);
            let ((squares, last), (olds, old_last)) = (out.as_chunks_mut::<SIDE>(), old.as_chunks::<SIDE>());
            for (((out, old), du), dv) in squares.iter_mut().zip(olds).zip(du).zip(dv) {
                out.iter_mut().zip(old).for_each(|(out, [u, v])| *out = [u + du, v + dv]);
            }
            last.iter_mut().zip(old_last).for_each(|(out, [u, v])| *out = [u + du[count], v + dv[count]]);
        }
    }
}
