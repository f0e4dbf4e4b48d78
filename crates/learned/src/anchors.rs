//! The matches in each cell.

use pgmflow_core::Match;
use pgmflow_core::support::nearest_pixel;
use rayon::prelude::*;

use crate::cells::CELL;
use crate::grid::Grid;

pub(crate) mod channel {
    /// The flow and the weight of the cell's heaviest match.
    pub const U: usize = 0;
    pub const V: usize = 1;
    pub const WEIGHT: usize = 2;
    /// 1 if it has one.
    pub const PRESENT: usize = 3;
}

#[derive(Debug, Default)]
pub(crate) struct Anchors {
    pub grid: Grid,
    /// For each cell: the weight and the index of its heaviest match.
    heaviest: Vec<(f32, u32)>,
}

impl Anchors {
    pub fn gather(&mut self, matches: &[Match], (width, height): (usize, usize)) {
        let (Self { grid, heaviest }, columns) = (self, width.div_ceil(CELL));
        grid.reshape((columns, height.div_ceil(CELL)), 4);
        heaviest.clear();
        heaviest.resize(columns * grid.size().1, (0.0, u32::MAX));
        for (index, found) in (0..).zip(matches).filter(|(_, found)| found.is_inside(width, height)) {
            let ((x, y), weight) = (nearest_pixel(found.first(), (width, height)), found.weight().min(1.0));
            let cell = &mut heaviest[y / CELL * columns + x / CELL];
            *cell = std::hint::select_unpredictable(weight > cell.0, (weight, index), *cell);
        }
        grid.bands(8).for_each(|(top, rows)| {
            for (mut row, cells) in rows.zip(heaviest[top * columns..].chunks_exact(columns)) {
                for (x, &(weight, index)) in cells.iter().enumerate() {
                    let found = matches.get(index as usize).map(Match::flow);
                    for (channel, value) in
                        found.map_or([0.0; 4], |[u, v]| [u, v, weight, 1.0]).into_iter().enumerate()
                    {
                        row.line(channel)[x] = value;
                    }
                }
                row.clear_margins();
            }
        });
    }
}
