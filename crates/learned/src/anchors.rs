//! The matches in each cell.

use pgmflow_core::Match;
use pgmflow_core::support::nearest_pixel;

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

pub(crate) fn gather(matches: &[Match], (width, height): (usize, usize), out: &mut Grid) {
    out.reshape((width.div_ceil(CELL), height.div_ceil(CELL)), 4);
    out.clear();
    for found in matches.iter().filter(|found| found.is_inside(width, height)) {
        let ((x, y), [u, v]) = (nearest_pixel(found.first(), (width, height)), found.flow());
        let (mut row, weight) = (out.row_mut(y / CELL), found.weight().min(1.0));
        if weight > row.line(channel::WEIGHT)[x / CELL] {
            for (channel, value) in [u, v, weight, 1.0].into_iter().enumerate() {
                row.line(channel)[x / CELL] = value;
            }
        }
    }
}
