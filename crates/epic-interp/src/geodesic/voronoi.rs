use pgmflow_core::support::{for_each_row, round_small, vectorized};
use pgmflow_core::{Plane, Simd, View};
use rayon::prelude::*;

/// Integer distance units in a distance of one.
pub(super) const UNIT: f32 = 16384.0;

/// Rows that one task scans.
const BAND: usize = 56;

/// Larger than any real entry, and far from overflowing when a step is added.
const UNREACHED: u64 = 1 << 63;

/// The nearest seed of every pixel, by the cheapest 4-connected path over a cost map.
#[derive(Debug, Default)]
pub(crate) struct Voronoi {
    /// Half the cost of each pixel: a step costs the halves at both its ends.
    pub(super) half_costs: Plane<u16>,
    /// The distance above the seed's index, so that one `min` settles both.
    pub(super) nearest: Plane<u64>,
    /// For each band, the rows above and below it as they were before the round.
    borders: Vec<u64>,
    /// Whether each row has changed since its neighbours last looked.
    changed: Vec<bool>,
    /// The size of the frame, if the pixels here are its blocks of 2 x 2.
    halved_from: Option<(usize, usize)>,
}

impl Voronoi {
    /// A pixel costs its edge strength, limited to 0..1, plus `base`.
    pub(crate) fn set_costs(&mut self, edges: View<'_, f32>, base: f32, simd: Simd) {
        self.halved_from = None;
        self.half_costs.reshape(edges.width(), edges.height(), 1);
        for_each_row(
            simd,
            self.half_costs.as_mut_slice(),
            edges.width(),
            #[inline(always)]
            |y, costs| {
                for (cost, &edge) in costs.iter_mut().zip(edges.row(y)) {
                    *cost = round_small((strength(edge) + base) * (UNIT / 2.0));
                }
            },
        );
    }

    /// [`set_costs`](Self::set_costs) for blocks of 2 x 2 pixels. Distances keep their unit.
    pub(crate) fn set_block_costs(&mut self, edges: View<'_, f32>, base: f32, simd: Simd) {
        let (width, height) = edges.size();
        self.halved_from = Some((width, height));
        self.half_costs.reshape(width.div_ceil(2), height.div_ceil(2), 1);
        for_each_row(
            simd,
            self.half_costs.as_mut_slice(),
            width.div_ceil(2),
            #[inline(always)]
            |y, costs| {
                let (upper, lower) = (edges.row(2 * y), edges.row((2 * y + 1).min(height - 1)));
                let cost = |[a, b]: [f32; 2], [c, d]: [f32; 2]| {
                    round_small(
                        (0.25 * ((strength(a) + strength(c)) + (strength(b) + strength(d))) + base) * UNIT,
                    )
                };
                // An odd last column is a block by itself.
                costs[costs.len() - 1] = cost([upper[width - 1]; 2], [lower[width - 1]; 2]);
                for ((out, &upper), &lower) in
                    costs.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0)
                {
                    *out = cost(upper, lower);
                }
            },
        );
    }

    /// Grows the cells of at least one seed until they settle, or for `rounds` rounds once all
    /// pixels are reached.
    pub(crate) fn grow(&mut self, seeds: impl Iterator<Item = (usize, usize)>, rounds: usize, simd: Simd) {
        let (width, height) = self.half_costs.size();
        self.nearest.reshape(width, height, 1);
        for_each_row(simd, self.nearest.as_mut_slice(), width, |_, row| row.fill(UNREACHED));
        for (index, (x, y)) in seeds.enumerate() {
            let entry = &mut self.nearest.row_mut(y)[x];
            *entry = (index as u64).min(*entry);
        }
        self.changed.clear();
        self.changed.resize(height, true);
        let mut rounds_left = rounds;
        while rounds_left > 0 && self.changed.contains(&true) {
            self.scan_bands(simd);
            let all_reached = (0..height).all(|y| self.nearest.row(y)[0] < UNREACHED);
            rounds_left -= usize::from(all_reached);
        }
    }

    fn scan_bands(&mut self, simd: Simd) {
        let (width, height) = self.nearest.size();
        self.borders.clear();
        for top in (0..height).step_by(BAND) {
            self.borders.extend_from_slice(self.nearest.row(top.saturating_sub(1)));
            self.borders.extend_from_slice(self.nearest.row((top + BAND).min(height - 1)));
        }
        let (costs, before) = (&self.half_costs, self.changed.clone());
        let bands =
            self.nearest.as_mut_slice().par_chunks_mut(BAND * width).zip(self.changed.par_chunks_mut(BAND));
        bands.zip(self.borders.par_chunks(2 * width)).enumerate().with_max_len(1).for_each(
            |(band, ((rows, changed), borders))| {
                let (top, count) = (band * BAND, changed.len());
                changed.fill(false);
                let stale = |y: usize| before[y.saturating_sub(1)..(y + 2).min(height)].contains(&true);
                vectorized(
                    simd,
                    #[inline(always)]
                    || {
                        for index in 0..count {
                            let y = top + index;
                            if stale(y) || changed[index.saturating_sub(1)] {
                                let (above, row) = rows.split_at_mut(index * width);
                                let above = if index == 0 {
                                    &borders[..width]
                                } else {
                                    &above[(index - 1) * width..]
                                };
                                changed[index] |= relax::<true>(
                                    &mut row[..width],
                                    costs.row(y),
                                    above,
                                    costs.row(y.saturating_sub(1)),
                                );
                            }
                        }
                        for index in (0..count).rev() {
                            let y = top + index;
                            if stale(y) || changed[index] || changed[(index + 1).min(count - 1)] {
                                let (row, below) = rows[index * width..].split_at_mut(width);
                                let below =
                                    if index + 1 == count { &borders[width..] } else { &below[..width] };
                                changed[index] |= relax::<false>(
                                    row,
                                    costs.row(y),
                                    below,
                                    costs.row((y + 1).min(height - 1)),
                                );
                            }
                        }
                    },
                );
            },
        );
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.half_costs.size()
    }

    pub(crate) fn costs(&self) -> View<'_, u16> {
        self.half_costs.view()
    }

    pub(crate) fn is_halved(&self) -> bool {
        self.halved_from.is_some()
    }

    pub(crate) fn frame_size(&self) -> (usize, usize) {
        self.halved_from.unwrap_or(self.size())
    }

    /// The index of the nearest seed of each pixel in row `y`.
    #[inline(always)]
    pub(crate) fn seeds_in_row(&self, y: usize) -> impl Iterator<Item = usize> {
        self.nearest.row(y).iter().map(|&entry| entry as u32 as usize)
    }

    /// The nearest seed of a pixel of the frame.
    #[inline]
    pub(crate) fn seed_at(&self, (x, y): (usize, usize)) -> usize {
        let shift = u32::from(self.is_halved());
        self.nearest.row(y >> shift)[x >> shift] as u32 as usize
    }
}

/// An edge limited to 0..1; NaN is none.
#[inline(always)]
fn strength(edge: f32) -> f32 {
    let edge = if edge > 0.0 { edge } else { 0.0 };
    if edge < 1.0 { edge } else { 1.0 }
}

/// Improves a row from the row beside it, then along itself. Returns whether anything changed.
#[inline(always)]
fn relax<const RIGHTWARDS: bool>(
    row: &mut [u64],
    costs: &[u16],
    beside: &[u64],
    beside_costs: &[u16],
) -> bool {
    let mut difference = 0;
    let (mut carried, width) = (UNREACHED, row.len());
    let (costs, beside, beside_costs) = (&costs[..width], &beside[..width], &beside_costs[..width]);
    for index in 0..width {
        let x = if RIGHTWARDS { index } else { width - 1 - index };
        let half = u64::from(costs[x]) << 32;
        let across = beside[x].wrapping_add(u64::from(beside_costs[x]) << 32).wrapping_add(half);
        let best = std::hint::select_unpredictable(across < row[x], across, row[x]);
        let along = carried.wrapping_add(half);
        let best = std::hint::select_unpredictable(along < best, along, best);
        difference |= best ^ row[x];
        row[x] = best;
        carried = best.wrapping_add(half);
    }
    difference != 0
}
