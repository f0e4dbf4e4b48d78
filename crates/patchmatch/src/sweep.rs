//! The iterations of limited PatchMatch.

use pgmflow_core::support::random_bits;
use pgmflow_core::{Lattice, OffsetField};
use rayon::prelude::*;

use crate::SearchParams;
use crate::cost::{Patch, PatchCost};

/// Rows of nodes that one task scans. An offset crosses one band border in each iteration.
const BAND: usize = 24;

/// Whether each of four consecutive scans runs towards larger x and larger y.
const DIRECTIONS: [(bool, bool); 4] = [(true, true), (false, false), (false, true), (true, false)];

/// What is known at a node during a search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) offset: [i16; 2],
    cost: u32,
    /// One bit for each of the 5 x 5 offsets around `offset` that has already lost to it.
    tried: u32,
}

impl Node {
    const CENTRE: u32 = 1 << 12;
    pub(crate) const UNSET: Self = Self { offset: OffsetField::UNSET, cost: u32::MAX, tried: 0 };

    #[inline(always)]
    fn bit(from: [i16; 2], to: [i16; 2]) -> u32 {
        let [column, row] = [0, 1].map(|axis| (i32::from(to[axis]) - i32::from(from[axis]) + 2) as u32);
        if column < 5 && row < 5 { 1 << (5 * row + column) } else { 0 }
    }

    /// Takes `candidate` if it is cheaper. An unset one leads out of the frame, and so never is.
    #[inline(always)]
    pub(crate) fn offer(&mut self, patch: &Patch<'_>, candidate: [i16; 2]) {
        let bit = Self::bit(self.offset, candidate);
        if self.tried & bit != 0 {
            return;
        }
        self.tried |= bit;
        let cost = patch.cost(candidate, self.cost);
        if cost < self.cost {
            *self = Self { offset: candidate, cost, tried: Self::CENTRE | Self::bit(candidate, self.offset) };
        }
    }

    #[inline(always)]
    fn search_randomly(&mut self, patch: &Patch<'_>, radius: usize, mut bits: u64) {
        for halvings in 0..=radius.ilog2() {
            // Uniform in -reach..reach and rounded to nearest: `floor` would favour negative offsets.
            let step = |random: u64| {
                let centred = (random & 0xFFF) as i32 * 2 - 0xFFF;
                ((((centred * radius as i32) >> halvings) + 0x800) >> 12) as i16
            };
            self.offer(patch, shifted(self.offset, [step(bits), step(bits >> 12)]));
            bits = bits.rotate_right(24);
        }
    }

    #[inline(always)]
    fn descend(&mut self, patch: &Patch<'_>, steps: usize) {
        const CROSS: u32 = 1 << 7 | 1 << 11 | 1 << 13 | 1 << 17;
        for _ in 0..steps {
            if self.tried & CROSS == CROSS {
                break;
            }
            let centre = self.offset;
            for step in [[-1, 0], [1, 0], [0, -1], [0, 1]] {
                self.offer(patch, shifted(centre, step));
            }
        }
    }
}

#[inline(always)]
pub(crate) fn shifted(offset: [i16; 2], by: [i16; 2]) -> [i16; 2] {
    [offset[0].saturating_add(by[0]), offset[1].saturating_add(by[1])]
}

/// The scratch memory of a search.
#[derive(Debug, Default)]
pub(crate) struct Sweeps {
    nodes: Vec<Node>,
    /// For each band, the row of offsets that its scan comes from.
    borders: Vec<[i16; 2]>,
}

impl Sweeps {
    pub(crate) fn run(
        &mut self,
        cost: &PatchCost<'_>,
        params: &SearchParams,
        field: &mut OffsetField,
        seed: u64,
    ) {
        let lattice = field.lattice();
        let (columns, rows) = (lattice.columns(), lattice.rows());
        self.nodes.resize(columns * rows, Node::UNSET);
        let starts = field.as_slice().par_chunks(columns);
        self.nodes.par_chunks_mut(columns).zip(starts).enumerate().for_each(|(row, (nodes, starts))| {
            for (column, (node, &start)) in nodes.iter_mut().zip(starts).enumerate() {
                *node = Node::UNSET;
                node.offer(&cost.patch(lattice.pixel(column, row)), start);
            }
        });
        for iteration in 0..params.iterations {
            let (rightwards, downwards) = DIRECTIONS[iteration % DIRECTIONS.len()];
            self.copy_borders(columns, rows, downwards);
            let scan = Scan { cost, params, lattice, rightwards, downwards, seed, iteration };
            let bands = self.nodes.par_chunks_mut(BAND * columns).zip(self.borders.par_chunks_mut(columns));
            bands.enumerate().for_each(|(band, (nodes, border))| scan.band(band * BAND, nodes, border));
        }
        field.as_mut_slice().iter_mut().zip(&self.nodes).for_each(|(offset, node)| *offset = node.offset);
    }

    fn copy_borders(&mut self, columns: usize, rows: usize, downwards: bool) {
        self.borders.clear();
        for top in (0..rows).step_by(BAND) {
            let row = if downwards { top.wrapping_sub(1) } else { top + BAND };
            if row < rows {
                self.borders.extend(self.nodes[row * columns..][..columns].iter().map(|node| node.offset));
            } else {
                self.borders.extend(std::iter::repeat_n(OffsetField::UNSET, columns));
            }
        }
    }
}

struct Scan<'a> {
    cost: &'a PatchCost<'a>,
    params: &'a SearchParams,
    lattice: Lattice,
    rightwards: bool,
    downwards: bool,
    seed: u64,
    iteration: usize,
}

impl Scan<'_> {
    /// `previous_row` starts as the border and then follows the scan.
    fn band(&self, top: usize, nodes: &mut [Node], previous_row: &mut [[i16; 2]]) {
        let SearchParams { random_radius, random_grid, descent_steps, .. } = *self.params;
        let columns = previous_row.len();
        let rows = nodes.len() / columns;
        let on_grid = |index: usize| random_grid == 1 || index % random_grid == random_grid / 2;
        for index in 0..rows {
            let index = if self.downwards { index } else { rows - 1 - index };
            let (row, nodes) = (top + index, &mut nodes[index * columns..][..columns]);
            let random_row = random_radius > 0 && on_grid(row);
            let mut previous = OffsetField::UNSET;
            for column in 0..columns {
                let column = if self.rightwards { column } else { columns - 1 - column };
                let patch = self.cost.patch(self.lattice.pixel(column, row));
                let mut node = nodes[column];
                node.offer(&patch, previous);
                if previous_row[column] != previous {
                    node.offer(&patch, previous_row[column]);
                }
                if node.offset != OffsetField::UNSET {
                    if random_row && on_grid(column) {
                        let bits =
                            random_bits(self.seed, (row * columns + column) as u64, self.iteration as u64);
                        node.search_randomly(&patch, random_radius, bits);
                    }
                    node.descend(&patch, descent_steps);
                }
                (nodes[column], previous, previous_row[column]) = (node, node.offset, node.offset);
            }
        }
    }
}
