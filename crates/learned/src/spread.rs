//! Fits each cell an affine motion to all others, weighted by their trust and by the links on the way.
//! `xtask/train/spread.py` is its twin.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{F32s, LANES, Pool, level};
use rayon::prelude::*;

/// The channels. The first twelve are weighted sums: of 1, u and v; of those times x; of those times y; and of xx, yy
/// and xy. Places count from the cell that holds the sums, which keeps them exact in a frame of any size.
const PLAIN: usize = 0;
const BY: [usize; 2] = [3, 6];
const SQUARES: [usize; 2] = [9, 10];
const CROSS: usize = 11;
const SUMS: usize = 12;
/// The share that passes to the next cell of the strip.
const LINK: usize = 12;
/// Where the link to the right waits for the first pass.
const WAITING_LINK: usize = 3;

/// A bit for each sum that is not zero before each pass. Only those are transposed.
const FILLED: [u16; 4] = [0b111 << PLAIN, 0b111 << PLAIN | 0b111 << BY[0] | 1 << SQUARES[0], !0, !0];

/// Sixteen cells side by side.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Block([[f32; LANES]; SUMS + 1]);

/// What cells bring to the fit.
pub(crate) struct Votes<S: Simd> {
    pub weight: F32s<S>,
    /// The flow times the weight.
    pub weighted: [F32s<S>; 2],
    pub links: [F32s<S>; 2],
}

pub(crate) trait Voters: Sync {
    fn votes<S: Simd>(&self, simd: S, x: usize, y: usize) -> Votes<S>;
}

#[derive(Debug, Default)]
pub(crate) struct Spreader {
    /// Strips of 16 rows from left to right, and strips of 16 columns from top to bottom.
    strips: [Vec<Block>; 2],
    size: [usize; 2],
    passed: Pool<Vec<Block>>,
}

impl Spreader {
    pub fn spread(
        &mut self,
        voters: &impl Voters,
        (width, height): (usize, usize),
        simd: pgmflow_core::Simd,
    ) {
        self.size = [width, height];
        let blocks = width.div_ceil(LANES) * height.div_ceil(LANES) * LANES;
        self.strips.iter_mut().for_each(|strips| strips.resize(blocks, Block::default()));
        self.passed.provide(|passed| passed.resize(width.max(height), Block::default()));
        let strips = self.strips[1].par_chunks_mut(height.next_multiple_of(LANES));
        strips.enumerate().with_max_len(1).for_each(|(index, strip)| {
            dispatch!(level(simd), simd => for (y, Block(block)) in strip[..height].iter_mut().enumerate() {
                let Votes { weight, weighted: [u, v], links: [across, down] } = voters.votes(simd, index * LANES, y);
                (block[PLAIN], block[PLAIN + 1], block[PLAIN + 2]) = (*weight, *u, *v);
                (block[WAITING_LINK], block[LINK]) = (*across, *down);
            });
        });
        for pass in [0, 2] {
            self.pass::<0>(pass, simd);
            self.pass::<1>(pass + 1, simd);
        }
    }

    fn pass<const AXIS: usize>(&mut self, pass: usize, simd: pgmflow_core::Simd) {
        let [strips, others] = self.strips.get_disjoint_mut([AXIS, 1 - AXIS]).expect("two axes");
        let (length, other_length) = (self.size[AXIS], self.size[1 - AXIS].next_multiple_of(LANES));
        strips.par_chunks_mut(length.next_multiple_of(LANES)).enumerate().with_max_len(1).for_each(|(index, strip)| {
            self.passed.with(|passed| {
                passed.resize(passed.len().max(length), Block::default());
                dispatch!(level(simd), simd => {
                    for (square, other) in strip.chunks_exact_mut(LANES).zip(others.chunks_exact(other_length)) {
                        let other = &other[index * LANES..][..LANES];
                        if AXIS == 0 && pass == 0 {
                            transpose(simd, (other, WAITING_LINK), (square, LINK));
                        }
                        for channel in 0..SUMS {
                            if FILLED[pass] >> channel & 1 == 1 {
                                transpose(simd, (other, channel), (square, channel));
                            } else {
                                square.iter_mut().for_each(|block| block.0[channel] = [0.0; LANES]);
                            }
                        }
                    }
                    scan::<_, AXIS>(simd, &mut strip[..length], &mut passed[..length]);
                });
            });
        });
    }

    /// For each of u and v: its value at sixteen cells, and its change for each cell to the right and down.
    /// `stiffness` is added to the spread of the voters, in cells squared, which flattens the slopes.
    #[inline(always)]
    pub fn models<S: Simd>(&self, x: usize, y: usize, stiffness: F32s<S>) -> [[F32s<S>; 3]; 2] {
        let (simd, block) =
            (stiffness.simd, &self.strips[1][x / LANES * self.size[1].next_multiple_of(LANES) + y].0);
        let mut means = [F32s::splat(simd, 1.0) / F32s::from_slice(simd, &block[PLAIN]); SUMS];
        for (mean, sum) in means.iter_mut().zip(block) {
            *mean *= F32s::from_slice(simd, sum);
        }
        let (mx, my) = (means[BY[0]], means[BY[1]]);
        let xx = (means[SQUARES[0]] - mx * mx).max(0.0) + stiffness;
        let yy = (means[SQUARES[1]] - my * my).max(0.0) + stiffness;
        // Voters on one line would leave the slope across it to rounding errors.
        let limit = (xx * yy).sqrt();
        let xy = (means[CROSS] - mx * my).max(-limit).min(limit) * 0.995;
        let mut models = [[xx * yy - xy * xy; 3]; 2];
        for (axis, model) in models.iter_mut().enumerate() {
            let (mean, determinant) = (means[PLAIN + 1 + axis], model[0]);
            let (by_x, by_y) = (means[BY[0] + 1 + axis] - mx * mean, means[BY[1] + 1 + axis] - my * mean);
            let (across, down) =
                ((yy * by_x - xy * by_y) / determinant, (xx * by_y - xy * by_x) / determinant);
            *model = [mean - across * mx - down * my, across, down];
        }
        models
    }
}

/// One channel of sixteen blocks.
#[inline(always)]
fn transpose<S: Simd>(simd: S, (from, source): (&[Block], usize), (to, channel): (&mut [Block], usize)) {
    let mut rows = [F32s::splat(simd, 0.0); LANES];
    for (row, block) in rows.iter_mut().zip(from) {
        *row = F32s::from_slice(simd, &block.0[source]);
    }
    // Four perfect shuffles exchange the four bits of the row with those of the lane.
    for _ in 0..4 {
        let before = rows;
        for index in 0..LANES / 2 {
            (rows[2 * index], rows[2 * index + 1]) = before[index].interleave(before[index + LANES / 2]);
        }
    }
    to.iter_mut().zip(rows).for_each(|(block, row)| block.0[channel] = *row);
}

/// Gives each block the sums of the whole strip.
#[inline(always)]
fn scan<S: Simd, const AXIS: usize>(simd: S, strip: &mut [Block], passed: &mut [Block]) {
    let mut sums = [F32s::splat(simd, 0.0); SUMS];
    for (Block(block), Block(passed)) in strip.iter().zip(passed.iter_mut()) {
        for ((sum, own), passed) in sums.iter_mut().zip(block).zip(passed) {
            (*passed, *sum) = (**sum, *sum + F32s::from_slice(simd, own));
        }
        pass_on::<S, AXIS>(&mut sums, -1.0, F32s::from_slice(simd, &block[LINK]));
    }
    sums = [F32s::splat(simd, 0.0); SUMS];
    for (Block(block), Block(passed)) in strip.iter_mut().zip(passed).rev() {
        pass_on::<S, AXIS>(&mut sums, 1.0, F32s::from_slice(simd, &block[LINK]));
        for ((sum, own), passed) in sums.iter_mut().zip(block).zip(passed) {
            *sum += F32s::from_slice(simd, own);
            *own = *(*sum + F32s::from_slice(simd, passed));
        }
    }
}

/// To a neighbour, from which all places are `shift` further along the axis.
#[inline(always)]
fn pass_on<S: Simd, const AXIS: usize>(sums: &mut [F32s<S>; SUMS], shift: f32, link: F32s<S>) {
    sums[SQUARES[AXIS]] += sums[BY[AXIS]] * (2.0 * shift) + sums[PLAIN];
    sums[CROSS] += sums[BY[1 - AXIS]] * shift;
    for index in 0..3 {
        sums[BY[AXIS] + index] += sums[PLAIN + index] * shift;
    }
    for sum in sums {
        *sum *= link;
    }
}
