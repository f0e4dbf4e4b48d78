//! The iterations of limited PatchMatch. Bands of rows are scanned in parallel, column by column.

use fearless_simd::{Simd, dispatch, i32x16, prelude::*};
use pgmflow_core::support::{LANES, level, random_bits};
use pgmflow_core::{Lattice, OffsetField};
use rayon::prelude::*;

use crate::SearchParams;
use crate::column::{Column, Place, UNSET, half};
use crate::cost::PatchCost;
use crate::row_set::{BAND, Points};

/// Whether each of four consecutive scans runs towards larger x and larger y.
const DIRECTIONS: [(bool, bool); 4] = [(true, true), (false, false), (false, true), (true, false)];

/// The scratch memory of a search.
#[derive(Debug, Default)]
pub(crate) struct Sweeps {
    /// Band after band.
    columns: Vec<Column>,
    /// For each band, the row of offsets that its scan comes from. An offset so crosses one band border
    /// in each iteration.
    borders: Vec<[i16; 2]>,
}

impl Sweeps {
    pub(crate) fn run(
        &mut self,
        cost: &PatchCost<'_>,
        params: &SearchParams,
        simd: pgmflow_core::Simd,
        field: &mut OffsetField,
        seed: u64,
    ) {
        let lattice = field.lattice();
        let (width, rows) = (lattice.columns(), lattice.rows());
        let scan = Scan { cost, params, lattice, seed };
        self.columns.resize(width * rows.div_ceil(BAND), Column::UNSET);
        let bands = self.columns.par_chunks_mut(width).zip(field.as_slice().par_chunks(BAND * width));
        bands.enumerate().with_max_len(1).for_each(|(band, (columns, starts))| {
            dispatch!(level(simd), simd => scan.start(simd, band, columns, starts));
        });
        for iteration in 0..params.iterations {
            self.copy_borders(width, rows, DIRECTIONS[iteration % DIRECTIONS.len()].1);
            let bands = self.columns.par_chunks_mut(width).zip(self.borders.par_chunks(width));
            bands.enumerate().with_max_len(1).for_each(|(band, (columns, border))| {
                dispatch!(level(simd), simd => scan.iterate(simd, iteration, band, columns, border));
            });
        }
        field.as_mut_slice().par_chunks_mut(BAND * width).zip(self.columns.par_chunks(width)).for_each(
            |(offsets, columns)| {
                for (x, column) in columns.iter().enumerate() {
                    offsets[x..]
                        .iter_mut()
                        .step_by(width)
                        .enumerate()
                        .for_each(|(row, offset)| *offset = column.offset(row));
                }
            },
        );
    }

    fn copy_borders(&mut self, width: usize, rows: usize, downwards: bool) {
        self.borders.clear();
        for top in (0..rows).step_by(BAND) {
            let row = if downwards { top.wrapping_sub(1) } else { top + BAND };
            if row < rows {
                self.borders.extend(
                    self.columns[row / BAND * width..][..width]
                        .iter()
                        .map(|column| column.offset(row % BAND)),
                );
            } else {
                self.borders.extend(std::iter::repeat_n(OffsetField::UNSET, width));
            }
        }
    }
}

struct Scan<'a> {
    cost: &'a PatchCost<'a>,
    params: &'a SearchParams,
    lattice: Lattice,
    seed: u64,
}

impl Scan<'_> {
    fn place(&self, band: usize) -> Place<'_> {
        let ys: [i32; BAND] = std::array::from_fn(|row| self.lattice.pixel(0, band * BAND + row).1 as i32);
        self.cost.prefetch(ys[0] as usize..=ys[BAND - 1] as usize);
        Place {
            cost: self.cost,
            pixels: [[0; BAND], ys],
            dense: self.lattice.step() == 1 && self.params.row_step == 1,
        }
    }

    /// The rows of a band that exist and lie on a grid of this spacing.
    fn rows(&self, band: usize, grid: usize) -> u32 {
        let rows = (band * BAND..self.lattice.rows()).take(BAND);
        rows.filter(|row| row % grid == grid / 2).fold(0, |set, row| set | 1 << (row % BAND))
    }

    #[inline(always)]
    fn start<S: Simd>(&self, simd: S, band: usize, columns: &mut [Column], starts: &[[i16; 2]]) {
        let (width, mut place, rows, mut offsets) =
            (columns.len(), self.place(band), self.rows(band, 1), UNSET);
        for (index, column) in columns.iter_mut().enumerate() {
            for (row, start) in starts[index..].iter().step_by(width).enumerate() {
                [offsets[0][row], offsets[1][row]] = start.map(i32::from);
            }
            (place.pixels[0], *column) = ([self.lattice.pixel(index, 0).0 as i32; BAND], Column::UNSET);
            column.offer(simd, &place, &offsets, rows);
        }
    }

    #[inline(always)]
    fn iterate<S: Simd>(
        &self,
        simd: S,
        iteration: usize,
        band: usize,
        columns: &mut [Column],
        border: &[[i16; 2]],
    ) {
        let SearchParams { random_radius, random_grid, descent_steps, .. } = *self.params;
        let (rightwards, downwards) = DIRECTIONS[iteration % DIRECTIONS.len()];
        let (mut place, rows, random_rows) =
            (self.place(band), self.rows(band, 1), self.rows(band, random_grid));
        let mut beside = UNSET;
        for index in 0..columns.len() {
            let index = if rightwards { index } else { columns.len() - 1 - index };
            let column = &mut columns[index];
            place.pixels[0] = [self.lattice.pixel(index, 0).0 as i32; BAND];
            column.offer(simd, &place, &beside, rows);
            // Whoever takes an offset passes it on, as a scan from node to node would.
            let mut waiting = rows;
            while waiting != 0 {
                let taken = column.offer(
                    simd,
                    &place,
                    &previous_in_column(simd, &column.offsets, border[index], downwards),
                    waiting,
                );
                waiting = rows & if downwards { taken << 1 } else { taken >> 1 };
            }
            if random_radius > 0 && index % random_grid == random_grid / 2 {
                for halvings in 0..=random_radius.ilog2() {
                    let step = self.random_step(band * border.len() + index, iteration, halvings);
                    let mut candidates = column.offsets;
                    for (offsets, step) in candidates.iter_mut().zip(step) {
                        // An unset node stays far outside the frame.
                        offsets
                            .iter_mut()
                            .for_each(|offset| *offset += if *offset == UNSET[0][0] { 0 } else { step });
                    }
                    column.offer(simd, &place, &candidates, random_rows);
                }
            }
            column.descend(simd, &place, descent_steps);
            beside = column.offsets;
        }
    }

    /// A step of random search, which the nodes of one column of a band share.
    #[inline(always)]
    fn random_step(&self, place: usize, iteration: usize, halvings: u32) -> [i32; 2] {
        let bits = random_bits(self.seed, place as u64, (iteration as u64) << 8 | u64::from(halvings));
        // Rounded to nearest: `floor` would favour negative offsets.
        [bits, bits >> 32].map(|random| {
            let centred = (random & 0xFFF) as i32 * 2 - 0xFFF;
            (((centred * self.params.random_radius as i32) >> halvings) + 0x800) >> 12
        })
    }
}

/// For each row, the offset of the row that the scan has just left.
#[inline(always)]
fn previous_in_column<S: Simd>(simd: S, offsets: &Points, border: [i16; 2], downwards: bool) -> Points {
    let mut previous = UNSET;
    for ((previous, offsets), border) in previous.iter_mut().zip(offsets).zip(border) {
        // Shifted in registers: a load that straddles two recent stores would wait for both.
        let (upper, lower) = (half(simd, offsets, 0), half(simd, offsets, LANES));
        let border = i32x16::splat(simd, border.into());
        let (upper, lower) = if downwards {
            (border.slide::<15>(upper), upper.slide::<15>(lower))
        } else {
            (upper.slide::<1>(lower), lower.slide::<1>(border))
        };
        upper.store_slice(&mut previous[..LANES]);
        lower.store_slice(&mut previous[LANES..]);
    }
    previous
}
