//! Low-order Walsh-Hadamard coefficients of patches: the keys of the kd-tree.

use pgmflow_core::support::for_each_band;
use pgmflow_core::{Lattice, Plane, Simd};

use crate::Features;

/// Coefficients for each channel: the three lowest sequencies in x, times those in y.
pub(crate) const PER_CHANNEL: usize = 9;

/// The most channels that are described. A deeper feature gives evenly spaced ones.
const MAX_CHANNELS: usize = 16;

/// The three lowest Walsh functions, from the sums over the four quarters of a span.
#[inline(always)]
fn walsh([a, b, c, d]: [i16; 4]) -> [i16; 3] {
    [(a + b + c + d) >> 2, (a + b - c - d) >> 2, (a - b - c + d) >> 2]
}

/// Writes the key of the patch at each node of `lattice`. The patch is the largest square within
/// `radius + 1` whose side is a multiple of four.
pub(crate) fn describe(
    features: &Features,
    lattice: Lattice,
    radius: usize,
    simd: Simd,
    keys: &mut Plane<i16>,
) {
    let quarter = radius.div_ceil(2);
    let channels = features.channels;
    let channel_step = channels.div_ceil(MAX_CHANNELS);
    let key_length = PER_CHANNEL * channels.div_ceil(channel_step);
    let row_length = lattice.columns() * key_length;
    keys.reshape(lattice.columns(), lattice.rows(), key_length);
    let reach = 2 * quarter - 1;
    let span = (features.width + 4 * quarter - 1) * channels;
    for_each_band(
        simd,
        keys.as_mut_slice(),
        row_length,
        #[inline(always)]
        |top, rows| {
            let mut strips: [Vec<i16>; 4] = std::array::from_fn(|_| vec![0; span]);
            let mut down: [Vec<i16>; 3] = std::array::from_fn(|_| vec![0; span]);
            let (mut blocks, starts) = (vec![0_i16; span], features.width * channels);
            let mut across: [Vec<i16>; 3] = std::array::from_fn(|_| vec![0; starts]);
            for (row, keys) in (top..).zip(rows.chunks_exact_mut(row_length)) {
                let y = lattice.pixel(0, row).1;
                for (index, strip) in strips.iter_mut().enumerate() {
                    strip.fill(0);
                    for line in index * quarter..(index + 1) * quarter {
                        let bytes =
                            &features.bytes[features.origin(reach, reach) + (y + line) * features.stride..];
                        strip
                            .iter_mut()
                            .zip(bytes)
                            .for_each(|(sum, &byte)| *sum += (i16::from(byte) - 128) >> 1);
                    }
                }
                for (order, down) in down.iter_mut().enumerate() {
                    let quarters = strips[0].iter().zip(&strips[1]).zip(&strips[2]).zip(&strips[3]);
                    for (out, (((&a, &b), &c), &d)) in down.iter_mut().zip(quarters) {
                        let [flat, slope, bend] = walsh([a, b, c, d]);
                        *out = if order == 0 {
                            flat
                        } else if order == 1 {
                            slope
                        } else {
                            bend
                        };
                    }
                    blocks.copy_from_slice(down);
                    for pixel in 1..quarter {
                        blocks
                            .iter_mut()
                            .zip(&down[pixel * channels..])
                            .for_each(|(sum, value)| *sum += value);
                    }
                    // At every pixel, which is vectorised, and then picked at the nodes.
                    let [a, b, c, d] =
                        [0, 1, 2, 3].map(|index| &blocks[index * quarter * channels..][..starts]);
                    let [flat, slope, bend] = across.each_mut().map(|line| &mut line[..starts]);
                    for at in 0..starts {
                        [flat[at], slope[at], bend[at]] = walsh([a[at], b[at], c[at], d[at]]);
                    }
                    for (column, key) in keys.chunks_exact_mut(key_length).enumerate() {
                        let start = lattice.pixel(column, row).0 * channels;
                        for (index, key) in key.as_chunks_mut::<PER_CHANNEL>().0.iter_mut().enumerate() {
                            let at = start + index * channel_step;
                            key.as_chunks_mut().0[order] = [flat[at], slope[at], bend[at]];
                        }
                    }
                }
            }
        },
    );
}
