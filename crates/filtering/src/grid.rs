use pgmflow_core::{Lattice, Match, OffsetField};

/// Replaces `matches` by the set offsets at every `spacing`-th node in x and y.
pub fn sample_grid(field: &OffsetField, spacing: usize, matches: &mut Vec<Match>) {
    let lattice = field.lattice();
    let grid = Lattice::new(lattice.columns(), lattice.rows(), spacing);
    matches.clear();
    matches.reserve(grid.columns() * grid.rows());
    for grid_row in 0..grid.rows() {
        for grid_column in 0..grid.columns() {
            let (column, row) = grid.pixel(grid_column, grid_row);
            if let Some([dx, dy]) = field.get(column, row) {
                let (x, y) = lattice.pixel(column, row);
                let (x, y) = (x as f32, y as f32);
                matches.push(Match::new([x, y], [x + f32::from(dx), y + f32::from(dy)]));
            }
        }
    }
}
