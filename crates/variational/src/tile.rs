//! One warp of one tile, as a pipeline of rows.

use fearless_simd::{Simd, dispatch};
use pgmflow_core::FlowField;
use pgmflow_core::support::level;

use crate::VariationalParams;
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
    inside: Ring,
    channels: [Channel; 3],
    sampler: Sampler,
    smoothness: Smoothness,
    equations: Equations,
    pub(crate) solver: Solver,
    spare: [Row; 2],
}

impl Tile {
    pub(crate) fn solve(
        &mut self,
        inputs: &Inputs<'_>,
        flow: &FlowField,
        window: Window,
        mut output: Output<'_>,
    ) {
        let half_sweeps = 2 * inputs.params.sweeps;
        self.solver.prepare(inputs.params.sweeps);
        self.smoothness.begin();
        let level = level(inputs.simd);
        for step in 0..window.height + 2 * REACH + half_sweeps {
            let row = |lag: usize| step.checked_sub(lag).filter(|&y| y < window.height);
            if let Some(y) = row(0) {
                dispatch!(level, simd => self.warp(simd, inputs, flow, window, y));
            }
            if let Some(y) = row(REACH) {
                dispatch!(level, simd => self.differentiate(simd, inputs, window, y));
            }
            if let Some(y) = row(2 * REACH) {
                dispatch!(level, simd => self.assemble(simd, inputs, window, y));
            }
            dispatch!(level, simd => for half in 0..half_sweeps {
                if let Some(y) = row(2 * REACH + 1 + half) {
                    self.solver.relax(simd, window, y, half % 2, inputs.params.omega);
                }
            });
            if let Some(y) = row(2 * REACH + half_sweeps) {
                dispatch!(level, simd => self.write(simd, flow, window, y, &mut output));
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
        let ([first, second], luma) = (&mut self.spare, self.smoothness.luma.row_mut(y));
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
        self.smoothness.weigh(simd, inputs.params, window, y);
    }

    #[inline(always)]
    fn assemble<S: Simd>(&mut self, simd: S, inputs: &Inputs<'_>, window: Window, y: usize) {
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
        self.smoothness.link(simd, params, window, y, &self.flow, inputs.slopes);
        self.solver.add_row(simd, window, y, params.omega, &self.equations, &self.smoothness);
    }

    #[inline(always)]
    fn write<S: Simd>(
        &mut self,
        simd: S,
        flow: &FlowField,
        window: Window,
        y: usize,
        output: &mut Output<'_>,
    ) {
        let Some(out) = output.rows.get_mut((window.top + y).wrapping_sub(output.top)) else { return };
        self.solver.read_row(simd, window, y, &mut self.spare);
        let [du, dv] = self.spare.each_mut().map(|row| &row.pixels()[output.left - window.left..]);
        let old = &flow.row(window.top + y)[output.left..];
        for (((out, &[u, v]), du), dv) in out.iter_mut().zip(old).zip(du).zip(dv) {
            *out = [u + du, v + dv];
        }
    }
}
