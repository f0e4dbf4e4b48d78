//! Picks the paths along which a tile is drawn: those of the flow, and a better one where they all fail.

use pgmflow::Plane;

use crate::cells::{Cell, Path, corner};
use crate::padded::{Padded, TILE, nearest};

/// A tile whose ends differ by no more grey levels than this needs no search.
const GOOD_ENOUGH: f32 = 4.0;

/// Of a path that no flow has. One that all of a cell's pixels take has about 2.
const GUESS_PRIOR: f32 = 0.05;

const MAX_PATHS: usize = 6;

pub struct Search<'a> {
    /// The brightness of both frames.
    pub greys: &'a [Padded<u8>; 2],
    pub cells: &'a Plane<Cell>,
    pub time: f32,
}

impl Search<'_> {
    /// The most promising paths of a cell, at least one.
    #[inline(always)]
    pub fn choose(&self, column: usize, row: usize) -> impl Iterator<Item = Path> {
        let corner = corner(column, row);
        let mut tried: Vec<_> =
            self.around(column, row).into_iter().map(|path| (self.cost(corner, &path), path)).collect();
        let best = tried.iter().fold(tried[0], |best, &other| if other.0 < best.0 { other } else { best });
        if best.0 > GOOD_ENOUGH {
            let found = self.descend(corner, best);
            if found.0 < 0.9 * best.0 && !found.1.is_within(1.0, best.1.travel) {
                tried.push((found.0, Path { prior: GUESS_PRIOR, ..found.1 }));
            }
        }
        let promise = |(cost, path): &(f32, Path)| path.prior / (cost + GOOD_ENOUGH);
        tried.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        let least = 0.01 * promise(&tried[0]);
        tried.into_iter().take(MAX_PATHS).filter(move |path| promise(path) >= least).map(|(_, path)| path)
    }

    /// The cell's own paths, those of its neighbours, and standing still.
    #[inline(always)]
    fn around(&self, column: usize, row: usize) -> Vec<Path> {
        let mut paths = Vec::with_capacity(16);
        paths.extend(self.cells.row(row)[column].paths());
        for near_row in row.saturating_sub(1)..(row + 2).min(self.cells.height()) {
            for cell in
                &self.cells.row(near_row)[column.saturating_sub(1)..(column + 2).min(self.cells.width())]
            {
                for near in cell.paths() {
                    let prior = 0.1 * near.prior;
                    match paths.iter_mut().find(|path: &&mut Path| path.is_within(1.0, near.travel)) {
                        Some(path) => path.prior += prior,
                        None => paths.push(Path { prior, ..*near }),
                    }
                }
            }
        }
        if !paths.iter().any(|path| path.is_within(0.3, [0.0; 2])) {
            paths.push(Path { prior: GUESS_PRIOR, ..Path::default() });
        }
        paths
    }

    /// A short search. A wide one finds paths from background to background that pass an object by.
    #[inline(always)]
    fn descend(&self, corner: [f32; 2], mut best: (f32, Path)) -> (f32, Path) {
        for step in [8.0, 4.0, 2.0, 2.0] {
            let from = best.1;
            for [dx, dy] in
                [[1., 0.], [-1., 0.], [0., 1.], [0., -1.], [1., 1.], [-1., 1.], [1., -1.], [-1., -1.]]
            {
                let path = Path { travel: [from.travel[0] + step * dx, from.travel[1] + step * dy], ..from };
                let cost = self.cost(corner, &path);
                if cost * (1.0 + 0.01 * step) < best.0 {
                    best = (cost, path);
                }
            }
        }
        best
    }

    /// The mean difference between the tile's two ends, at whole pixels.
    #[inline(always)]
    fn cost(&self, corner: [f32; 2], path: &Path) -> f32 {
        let start = nearest(path.ends(corner, self.time)[0]);
        let [u, v] = nearest(path.travel);
        let first = self.greys[0].square::<TILE>(start);
        let second = self.greys[1].square::<TILE>([start[0] + u, start[1] + v]);
        let mut sum = 0;
        for row in 0..TILE {
            sum += first(row)
                .iter()
                .zip(second(row))
                .map(|(&a, &b)| (i32::from(a) - i32::from(b)).abs())
                .sum::<i32>();
        }
        sum as f32 / (TILE * TILE) as f32
    }
}
