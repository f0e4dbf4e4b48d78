use crate::median::{MedianTile, spiral};
use pgmflow_core::support::{Pool, check_grey_or_rgb, check_same_size, for_each_row, gaussian_taps};
use pgmflow_core::{FlowField, LayoutError, ParameterError, Simd, View, limits};
use rayon::prelude::*;

use crate::VariationalParams;
use crate::blurred::Blurred;
use crate::noise;
use crate::ring::{TILE_WIDTH, Window};
use crate::slopes::Slopes;
use crate::tile::{Inputs, Output, Tile};

const TILE_HEIGHT: usize = 128;

/// Refines dense flow, reusing its scratch memory.
///
/// Each warp is solved on overlapping tiles, so time and memory grow in step with the frame.
#[derive(Debug)]
pub struct Variational {
    params: VariationalParams,
    simd: Simd,
    frames: [Blurred; 2],
    slopes: Slopes,
    next: FlowField,
    tiles: Pool<Box<Tile>>,
    medians: Pool<Box<MedianTile>>,
}

impl Variational {
    /// Checks the settings.
    pub fn new(params: VariationalParams) -> Result<Self, ParameterError> {
        params.check()?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            frames: Default::default(),
            slopes: Slopes::default(),
            next: FlowField::default(),
            tiles: Pool::default(),
            medians: Pool::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Improves `flow` between two grey or RGB frames of its size. Unknown vectors start from zero.
    pub fn refine(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        flow: &mut FlowField,
    ) -> Result<(), LayoutError> {
        for frame in [first, second] {
            check_grey_or_rgb(frame)?;
            check_same_size(frame.size(), flow.size())?;
        }
        if self.params.warps == 0 {
            return Ok(());
        }
        let (are_rgb, taps) =
            (first.channels() == 3 && second.channels() == 3, gaussian_taps(self.params.sigma));
        for (blurred, frame) in self.frames.iter_mut().zip([first, second]) {
            if self.params.color {
                blurred.load(frame, are_rgb, &taps, self.simd);
            } else {
                blurred.load_luma(frame, &taps, self.simd);
            }
        }
        for_each_row(
            self.simd,
            flow.as_mut_slice(),
            first.width(),
            #[inline(always)]
            |_, row| {
                let is_sound = |value: &f32| value.abs() <= 4.0 * limits::MAX_SIDE as f32;
                if !row.as_flattened().iter().fold(true, |all, value| all & is_sound(value)) {
                    row.as_flattened_mut()
                        .iter_mut()
                        .filter(|value| !is_sound(value))
                        .for_each(|value| *value = 0.0);
                }
            },
        );
        self.tiles.provide(|tile| tile.solver.prepare(self.params.sweeps));
        if self.params.median_taps > 0 {
            self.medians.provide(|_| ());
        }
        self.next.reshape(flow.width(), flow.height());
        let mut params = self.params;
        if params.noise_gain > 0.0 {
            let noise = noise::measure(&self.frames, flow);
            params.noise_floor = params.noise_floor.max(params.noise_gain * noise * noise);
        }
        if params.follow_slopes {
            self.slopes.measure(flow);
        }
        for warp in 0..params.warps {
            let left = params.warps - 1 - warp;
            let slopes = params.follow_slopes.then_some(&self.slopes);
            let inputs = Inputs { params: &params, simd: self.simd, frames: &self.frames, slopes };
            // Derivatives spoil four pixels at the rim of a tile, and each sweep carries that a little further.
            let (halo, side) =
                ((4 + params.sweeps / 4).min(16), if warp < params.block_warps { 2 } else { 1 });
            let solve = if side == 2 { Tile::solve::<2> } else { Tile::solve::<1> };
            for_each_tile(flow, &mut self.next, halo, side, |flow, window, output| {
                self.tiles.with(|tile| solve(tile, &inputs, flow, window, output));
            });
            if params.median_taps > 0 && left.is_multiple_of(params.median_interval) {
                let taps = spiral(params.median_taps, params.median_radius, warp);
                for_each_tile(flow, &mut self.next, params.median_radius, 1, |flow, window, output| {
                    self.medians.with(|tile| tile.filter(&inputs, flow, first, &taps, window, output));
                });
            }
        }
        Ok(())
    }
}

/// Replaces `flow` by what `work` writes for each tile from the old flow in a window around it. Both start at
/// multiples of `side`.
fn for_each_tile(
    flow: &mut FlowField,
    next: &mut FlowField,
    halo: usize,
    side: usize,
    work: impl Fn(&FlowField, Window, Output<'_>) + Sync,
) {
    let ((width, height), halo) = (flow.size(), halo.next_multiple_of(side));
    split(next, TILE_WIDTH - 2 * halo, side).into_par_iter().with_max_len(1).for_each(|output| {
        let (left, top) = (output.left.saturating_sub(halo), output.top.saturating_sub(halo));
        let right = (output.left + output.rows[0].len() + halo).min(width);
        let bottom = (output.top + output.rows.len() + halo).min(height);
        work(flow, Window { left, top, width: right - left, height: bottom - top }, output);
    });
    std::mem::swap(flow, next);
}

/// Cuts a field into tiles of nearly equal size.
fn split(flow: &mut FlowField, max_width: usize, side: usize) -> Vec<Output<'_>> {
    let (width, height) = flow.size();
    let even = |size: usize, most: usize| size.div_ceil(size.div_ceil(most)).next_multiple_of(side);
    let (tile_width, tile_height) = (even(width, max_width), even(height, TILE_HEIGHT));
    let mut tiles = Vec::new();
    for (strip, rows) in flow.as_mut_slice().chunks_mut(tile_height * width).enumerate() {
        let first = tiles.len();
        tiles.extend((0..width).step_by(tile_width).map(|left| Output {
            left,
            top: strip * tile_height,
            rows: Vec::with_capacity(tile_height),
        }));
        for row in rows.chunks_mut(width) {
            tiles[first..]
                .iter_mut()
                .zip(row.chunks_mut(tile_width))
                .for_each(|(tile, part)| tile.rows.push(part));
        }
    }
    tiles
}
