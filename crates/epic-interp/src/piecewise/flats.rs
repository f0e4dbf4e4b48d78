//! Regions without texture. Inside one there is nothing to match, and the matches along its outline may
//! belong to it or to something in front of it. So it moves as one, the way most of its outline does.

use crate::geodesic::Graph;

/// In a smaller region every cell has the whole outline among its nearest votes anyway.
const MIN_CELLS: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Flats {
    seen: Vec<bool>,
    /// The cells of the regions, one region after another.
    cells: Vec<u32>,
    ends: Vec<u32>,
}

impl Flats {
    /// Joins cells whose seeds are linked by a path that costs less than `cost_per_pixel`.
    pub(super) fn find(&mut self, graph: &Graph, seeds: &[(usize, usize)], cost_per_pixel: f32) {
        self.seen.clear();
        self.seen.resize(seeds.len(), false);
        self.cells.clear();
        self.cells.reserve(seeds.len());
        self.ends.clear();
        for first in 0..seeds.len() {
            if std::mem::replace(&mut self.seen[first], true) {
                continue;
            }
            let start = self.cells.len();
            self.cells.push(first as u32);
            let mut next = start;
            while let Some(&cell) = self.cells.get(next) {
                next += 1;
                let (x, y) = seeds[cell as usize];
                for link in graph.links(cell as usize) {
                    let (to_x, to_y) = seeds[link.to as usize];
                    let is_flat = link.length < cost_per_pixel * (x.abs_diff(to_x) + y.abs_diff(to_y)) as f32;
                    if is_flat && !std::mem::replace(&mut self.seen[link.to as usize], true) {
                        self.cells.push(link.to);
                    }
                }
            }
            if next - start < MIN_CELLS {
                self.cells.truncate(start);
            } else {
                self.ends.push(next as u32);
            }
        }
    }

    /// The cells of each region; the first has the lowest index.
    pub(super) fn regions(&self) -> impl Iterator<Item = &[u32]> {
        std::iter::once(&0)
            .chain(&self.ends)
            .zip(&self.ends)
            .map(|(&start, &end)| &self.cells[start as usize..end as usize])
    }
}
