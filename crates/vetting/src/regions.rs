//! Connected regions of a grid of cells.

/// The cells left of, right of, above and below one, where the grid has them.
pub(crate) fn neighbors(index: usize, (columns, rows): (usize, usize)) -> [Option<usize>; 4] {
    let column = index % columns;
    [
        (column > 0).then(|| index - 1),
        (column + 1 < columns).then_some(index + 1),
        index.checked_sub(columns),
        Some(index + columns).filter(|&below| below < columns * rows),
    ]
}

#[derive(Debug, Default)]
pub(crate) struct Regions {
    seen: Vec<bool>,
    members: Vec<u32>,
}

impl Regions {
    /// Grows a region from each cell that `starts` one, over the steps that `joins` allows, and visits it.
    pub(crate) fn for_each(
        &mut self,
        grid: (usize, usize),
        starts: impl Fn(usize) -> bool,
        joins: impl Fn(usize, usize) -> bool,
        mut visit: impl FnMut(&[u32]),
    ) {
        let Self { seen, members } = self;
        seen.clear();
        seen.resize(grid.0 * grid.1, false);
        for start in 0..seen.len() {
            if seen[start] || !starts(start) {
                continue;
            }
            members.clear();
            members.reserve(seen.len());
            members.push(start as u32);
            seen[start] = true;
            let mut next = 0;
            while let Some(&index) = members.get(next) {
                next += 1;
                for neighbor in neighbors(index as usize, grid).into_iter().flatten() {
                    if !seen[neighbor] && joins(index as usize, neighbor) {
                        seen[neighbor] = true;
                        members.push(neighbor as u32);
                    }
                }
            }
            visit(members);
        }
    }
}
