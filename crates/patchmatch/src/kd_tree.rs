//! A balanced kd-tree that is descended without backtracking.

use std::ops::Range;

use pgmflow_core::Plane;

use crate::hadamard::PER_CHANNEL;

const LEAF: usize = 8;

/// Keys that descend together, since each step of one has to wait for its last.
pub(crate) const AT_ONCE: usize = 8;

/// Points that are looked at to find a node's widest dimension.
const SPREAD_SAMPLE: usize = 12;

/// Subtrees with more points are built in parallel.
const PARALLEL_POINTS: usize = 2048;

#[derive(Clone, Copy, Debug, Default)]
struct Split {
    dimension: u16,
    value: i16,
}

#[derive(Debug, Default)]
pub(crate) struct KdTree {
    /// A point's index in the low half. While building, the value being sorted is in the high half.
    points: Vec<u64>,
    /// In order: the split of a span of leaves is stored at its middle leaf.
    splits: Vec<Split>,
}

impl KdTree {
    /// Builds the tree over the pixels of `keys`, each a point with one dimension a channel.
    pub(crate) fn build(&mut self, keys: &Plane<i16>) {
        let count = keys.width() * keys.height();
        self.points.clear();
        self.points.extend(0..count as u64);
        self.splits.resize(count.div_ceil(LEAF), Split::default());
        split(keys, &mut self.points, &mut self.splits[1..]);
    }

    /// The index of each point, leaf after leaf.
    pub(crate) fn points(&self) -> impl Iterator<Item = u32> {
        self.points.iter().map(|&point| point as u32)
    }

    /// For each of up to [`AT_ONCE`] keys of this length, the places in [`points`](Self::points) of the leaf where it falls.
    #[inline]
    pub(crate) fn leaves(&self, keys: &[i16], length: usize) -> [Range<usize>; AT_ONCE] {
        let mut spans = [(0, self.splits.len()); AT_ONCE];
        for _ in 0..self.splits.len().next_power_of_two().ilog2() {
            for ((first, leaves), key) in spans.iter_mut().zip(keys.chunks_exact(length)) {
                // A span of one leaf stays as it is.
                let lower = *leaves / 2;
                let Split { dimension, value } = self.splits[*first + lower];
                let upper = (key[usize::from(dimension)] >= value) | (lower == 0);
                (*first, *leaves) = std::hint::select_unpredictable(
                    upper,
                    (*first + lower, *leaves - lower),
                    (*first, lower),
                );
            }
        }
        spans.map(|(first, _)| first * LEAF..self.points.len().min((first + 1) * LEAF))
    }
}

/// `splits` has one entry for each border between two leaves of `points`.
fn split(keys: &Plane<i16>, points: &mut [u64], splits: &mut [Split]) {
    if splits.is_empty() {
        return;
    }
    let (length, values) = (keys.channels(), keys.as_slice());
    let dimension = widest_dimension(values, length, points);
    for point in points.iter_mut() {
        let index = *point as u32;
        let ordered = values[index as usize * length + dimension] as u16 ^ 0x8000;
        *point = u64::from(ordered) << 32 | u64::from(index);
    }
    let lower = splits.len().div_ceil(2);
    let median = *points.select_nth_unstable(lower * LEAF).1;
    splits[lower - 1] = Split { dimension: dimension as u16, value: ((median >> 32) as u16 ^ 0x8000) as i16 };

    let in_parallel = points.len() > PARALLEL_POINTS;
    let (low_points, high_points) = points.split_at_mut(lower * LEAF);
    let (low_splits, high_splits) = splits.split_at_mut(lower);
    let mut low = || split(keys, low_points, &mut low_splits[..lower - 1]);
    let mut high = || split(keys, high_points, high_splits);
    if in_parallel {
        rayon::join(low, high);
    } else {
        low();
        high();
    }
}

fn widest_dimension(values: &[i16], length: usize, points: &[u64]) -> usize {
    let sample = || points.iter().step_by(points.len().div_ceil(SPREAD_SAMPLE));
    let mut widest = (0, 0);
    for start in (0..length).step_by(PER_CHANNEL) {
        let (mut least, mut most) = ([i16::MAX; PER_CHANNEL], [i16::MIN; PER_CHANNEL]);
        for &point in sample() {
            let block = &values[point as u32 as usize * length + start..][..PER_CHANNEL];
            for index in 0..PER_CHANNEL {
                least[index] = least[index].min(block[index]);
                most[index] = most[index].max(block[index]);
            }
        }
        for index in 0..PER_CHANNEL {
            widest = widest.max((most[index].abs_diff(least[index]), start + index));
        }
    }
    widest.1
}
