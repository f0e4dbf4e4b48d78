//! Which motions pass through each cell of the new frame. A cell is the middle of a tile.

use std::sync::Arc;

use pgmflow::{Plane, Simd};
use pgmflow_core::support::{for_each_row, nearest_pixel};

use crate::motion::{Motion, square};
use crate::padded::{TILE, floor};

/// The distance between cells. Cell `[0, 0]` lies on the frame's top left corner.
pub const CELL: usize = TILE / 2;

/// A change of velocity by this many pixels a frame is only half believed.
const WILD_CHANGE: f32 = 80.0;

/// The pair before the first frame and that after the second, each with its duration over this pair's.
pub type Neighbours = [Option<(Arc<Motion>, f32)>; 2];

/// A way through the new frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Path {
    /// From the first frame to the second.
    pub travel: [f32; 2],
    /// How far it is off the straight line at the new frame's time.
    pub bend: [f32; 2],
    /// How much speaks for it before any pixel is compared.
    pub prior: f32,
}

impl Path {
    /// Where `point` of the new frame lies in the first frame and in the second.
    #[inline(always)]
    pub fn ends(&self, point: [f32; 2], time: f32) -> [[f32; 2]; 2] {
        let end = |share: f32| {
            [
                point[0] - self.bend[0] + share * self.travel[0],
                point[1] - self.bend[1] + share * self.travel[1],
            ]
        };
        [end(-time), end(1.0 - time)]
    }

    /// The radius is in pixels, and grows with the speed.
    #[inline(always)]
    pub fn is_within(&self, radius: f32, travel: [f32; 2]) -> bool {
        square([self.travel[0] - travel[0], self.travel[1] - travel[1]])
            < radius * radius * (1.0 + 0.01 * square(travel))
    }
}

/// The distinct motions that land in a cell, each as the mean of its pixels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    paths: [Path; 5],
    count: usize,
}

impl Cell {
    pub fn paths(&self) -> &[Path] {
        &self.paths[..self.count]
    }

    #[inline(always)]
    fn add(&mut self, travel: [f32; 2], weight: f32) {
        let known = self.paths[..self.count].iter_mut().find(|path| path.is_within(0.7, travel));
        if let Some(path) = known {
            path.prior += weight;
            let share = weight / path.prior;
            path.travel = [0, 1].map(|axis| path.travel[axis] + share * (travel[axis] - path.travel[axis]));
            return;
        }
        let path = Path { travel, bend: [0.0; 2], prior: weight };
        if self.count < self.paths.len() {
            self.paths[self.count] = path;
            self.count += 1;
        } else if let Some(weakest) = self.paths.iter_mut().min_by(|a, b| a.prior.total_cmp(&b.prior))
            && weakest.prior <= weight
        {
            *weakest = path;
        }
    }
}

/// The top left pixel of a cell's tile.
#[inline(always)]
pub fn corner(column: usize, row: usize) -> [f32; 2] {
    centre(column, row).map(|at| at + 0.5 - CELL as f32)
}

/// The middle of a cell, in pixels.
#[inline(always)]
fn centre(column: usize, row: usize) -> [f32; 2] {
    [(column * CELL) as f32 - 0.5, (row * CELL) as f32 - 0.5]
}

/// Sends the pixels of both frames to where they are at `time`.
pub fn gather(motion: &Motion, neighbours: &Neighbours, time: f32) -> Plane<Cell> {
    let (width, height) = motion.size;
    let (columns, rows) = (width.div_ceil(CELL) + 1, height.div_ceil(CELL) + 1);
    let mut cells = Plane::<Cell>::new(columns, rows, 1);
    for (side, (sign, share)) in [(1.0, time), (-1.0, 1.0 - time)].into_iter().enumerate() {
        // Every other pixel is enough for a limb two pixels wide. The frames take different ones.
        for y in (side..height).step_by(2) {
            for x in (side..width).step_by(2) {
                let ([u, v], hidden) = motion.sides[side].at((x, y));
                let cell = |at: f32| floor((at + 0.5) / CELL as f32 + 0.5) as usize;
                let (column, row) = (cell(x as f32 + share * u), cell(y as f32 + share * v));
                if column < columns && row < rows {
                    let weight = (1.0 - 0.4 * hidden) * 2.0 / (CELL * CELL) as f32;
                    cells.row_mut(row)[column].add([sign * u, sign * v], weight);
                }
            }
        }
    }
    for_each_row(Simd::PORTABLE, cells.as_mut_slice(), columns, |row, cells| {
        for (column, cell) in cells.iter_mut().enumerate() {
            for path in &mut cell.paths[..cell.count] {
                path.bend = bend(motion, neighbours, path, centre(column, row), time);
            }
        }
    });
    cells
}

/// What speeds up or turns is not halfway at half time. The pairs before and after tell by how much.
fn bend(motion: &Motion, neighbours: &Neighbours, path: &Path, point: [f32; 2], time: f32) -> [f32; 2] {
    let mut changes = [[0.0; 2]; 2];
    for (side, (end, sign)) in path.ends(point, time).into_iter().zip([1.0, -1.0]).enumerate() {
        let Some((neighbour, span)) = &neighbours[side] else { continue };
        let (mut sum, mut total) = ([0.0; 2], 0.5);
        for [dx, dy] in [[0.0, 0.0], [-3.0, -3.0], [3.0, -3.0], [-3.0, 3.0], [3.0, 3.0]] {
            let pixel = nearest_pixel([end[0] + dx, end[1] + dy], motion.size);
            let (inward, hidden) = motion.sides[side].at(pixel);
            let (outward, hidden_beyond) = neighbour.sides[1 - side].at(pixel);
            let change = [0, 1].map(|axis| (inward[axis] + outward[axis] / span) * 2.0 / (1.0 + span));
            if path.is_within(2.0, inward.map(|part| sign * part)) {
                let trust = (1.0 - hidden) * (1.0 - hidden_beyond);
                let damped = trust / (1.0 + square(change) / WILD_CHANGE.powi(2));
                sum = [0, 1].map(|axis| sum[axis] + damped * change[axis]);
                total += trust;
            }
        }
        changes[side] = sum.map(|part| part / total);
    }
    // A parabola has 0.25 here. More makes up for the trust that is never full.
    [0, 1].map(|axis| -0.3 * time * (1.0 - time) * (changes[0][axis] + changes[1][axis]))
}
