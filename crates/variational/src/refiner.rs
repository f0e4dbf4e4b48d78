use pgmflow_core::support::{Pool, check_grey_or_rgb, check_same_size, for_each_row, gaussian_taps};
use pgmflow_core::{FlowField, LayoutError, ParameterError, Simd, View, limits};
use rayon::prelude::*;

use crate::VariationalParams;
use crate::blurred::Blurred;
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
        let (color, taps) = (
            self.params.color && first.channels() == 3 && second.channels() == 3,
            gaussian_taps(self.params.sigma),
        );
        for (blurred, frame) in self.frames.iter_mut().zip([first, second]) {
            blurred.load(frame, color, &taps, self.simd);
        }
        for_each_row(
            self.simd,
            flow.as_mut_slice(),
            first.width(),
            #[inline(always)]
            |_, row| {
                for value in row.as_flattened_mut() {
                    *value = if value.abs() <= 4.0 * limits::MAX_SIDE as f32 { *value } else { 0.0 };
                }
            },
        );
        self.tiles.provide(|| {
            let mut tile = Box::<Tile>::default();
            tile.solver.prepare(self.params.sweeps);
            tile
        });
        self.next.reshape(flow.width(), flow.height());
        for _ in 0..self.params.warps {
            self.warp(flow);
            std::mem::swap(flow, &mut self.next);
        }
        Ok(())
    }

    fn warp(&mut self, flow: &FlowField) {
        if self.params.follow_slopes {
            self.slopes.measure(flow);
        }
        let slopes = self.params.follow_slopes.then_some(&self.slopes);
        let inputs = Inputs { params: &self.params, simd: self.simd, frames: &self.frames, flow, slopes };
        // Derivatives spoil four pixels at the rim of a tile, and each sweep carries that a little further.
        let halo = (4 + self.params.sweeps / 3).min(16);
        let (width, height) = flow.size();
        split(&mut self.next, TILE_WIDTH - 2 * halo).into_par_iter().with_max_len(1).for_each(|output| {
            let (left, top) = (output.left.saturating_sub(halo), output.top.saturating_sub(halo));
            let right = (output.left + output.rows[0].len() + halo).min(width);
            let bottom = (output.top + output.rows.len() + halo).min(height);
            let window = Window { left, top, width: right - left, height: bottom - top };
            self.tiles.with(|tile| tile.solve(&inputs, window, output));
        });
    }
}

/// Cuts a field into tiles of nearly equal size.
fn split(flow: &mut FlowField, max_width: usize) -> Vec<Output<'_>> {
    let (width, height) = flow.size();
    let even = |size: usize, most: usize| size.div_ceil(size.div_ceil(most));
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
