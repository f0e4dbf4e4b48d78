use pgmflow_core::Simd;
use pgmflow_core::support::vectorized;
use rayon::prelude::*;

use super::voronoi::{UNIT, Voronoi};

const BAND: usize = 32;

/// The cheapest path from one seed to the seed of a touching cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    pub(crate) to: u32,
    pub(crate) length: f32,
}

/// Two cells, the lower index first, and a path over their border.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    cells: u64,
    length: u32,
}

/// Which Voronoi cells touch.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    /// Where the links of each cell begin and end.
    spans: Vec<(u32, u32)>,
    links: Vec<Link>,
    crossings: Vec<Vec<Crossing>>,
}

impl Graph {
    pub(crate) fn build(&mut self, voronoi: &Voronoi, cells: usize, simd: Simd) {
        let height = voronoi.size().1;
        self.crossings.resize_with(height.div_ceil(BAND), Vec::new);
        // A band meets about five pairs for each of its own cells; the rest is room for a later frame.
        let room = 16 * cells.div_ceil(self.crossings.len());
        self.crossings.par_iter_mut().enumerate().with_max_len(1).for_each(|(band, crossings)| {
            crossings.clear();
            crossings.reserve(room);
            vectorized(
                simd,
                #[inline(always)]
                || find_crossings(voronoi, band * BAND..height.min((band + 1) * BAND), crossings),
            );
        });
        let ends = |crossing: &Crossing| [(crossing.cells >> 32) as usize, crossing.cells as u32 as usize];
        self.spans.clear();
        self.spans.resize(cells, (0, 0));
        self.crossings.iter().flatten().flat_map(ends).for_each(|cell| self.spans[cell].1 += 1);
        let mut total = 0;
        for span in &mut self.spans {
            (*span, total) = ((total, total), total + span.1);
        }
        self.links.clear();
        // Superpixels have about six links each; with room for more, a later frame seldom allocates.
        self.links.reserve((total as usize).max(12 * cells));
        self.links.resize(total as usize, Link::default());
        for crossing in self.crossings.iter().flatten() {
            let ([a, b], length) = (ends(crossing), crossing.length as f32 / UNIT);
            for (from, to) in [(a, b as u32), (b, a as u32)] {
                let (start, end) = self.spans[from];
                // Twins come from two bands or a full table. A long list is not searched: they do no harm.
                let recent = &mut self.links[start.max(end.saturating_sub(16)) as usize..end as usize];
                if let Some(twin) = recent.iter_mut().find(|link| link.to == to) {
                    twin.length = twin.length.min(length);
                } else {
                    self.links[end as usize] = Link { to, length };
                    self.spans[from].1 += 1;
                }
            }
        }
    }

    pub(crate) fn cells(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    pub(crate) fn links(&self, cell: usize) -> &[Link] {
        let (start, end) = self.spans[cell];
        &self.links[start as usize..end as usize]
    }
}

#[inline(always)]
fn find_crossings(voronoi: &Voronoi, rows: std::ops::Range<usize>, crossings: &mut Vec<Crossing>) {
    const TABLE_BITS: u32 = 13;
    crossings.push(Crossing { cells: 0, length: 0 });
    // Where each recent pair of cells stands in `crossings`.
    let mut recent = [0_u32; 1 << TABLE_BITS];
    let height = voronoi.size().1;
    for y in rows {
        let below = (y + 1).min(height - 1);
        let (row, costs) = (voronoi.nearest.row(y), voronoi.half_costs.row(y));
        for (others, other_costs) in
            [(&row[1..], &costs[1..]), (voronoi.nearest.row(below), voronoi.half_costs.row(below))]
        {
            for (block, (row, others)) in row.chunks(64).zip(others.chunks(64)).enumerate() {
                let mut differing = 0_u64;
                for (bit, (&a, &b)) in row.iter().zip(others).enumerate() {
                    differing |= u64::from(a as u32 != b as u32) << bit;
                }
                while differing != 0 {
                    let bit = differing.trailing_zeros() as usize;
                    differing &= differing - 1;
                    let (a, b, x) = (row[bit], others[bit], 64 * block + bit);
                    let step = u64::from(costs[x]) + u64::from(other_costs[x]);
                    let length = ((a >> 32) + (b >> 32) + step).min(u32::MAX.into()) as u32;
                    let cells =
                        u64::from((a as u32).min(b as u32)) << 32 | u64::from((a as u32).max(b as u32));
                    let slot = &mut recent
                        [(cells.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - TABLE_BITS)) as usize];
                    let known = &mut crossings[*slot as usize];
                    if known.cells == cells {
                        known.length = known.length.min(length);
                    } else {
                        *slot = crossings.len() as u32;
                        crossings.push(Crossing { cells, length });
                    }
                }
            }
        }
    }
    crossings.swap_remove(0);
}
