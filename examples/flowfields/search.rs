//! One field of offsets, improved scale by scale.

use std::hash::{DefaultHasher, Hash, Hasher};

use pgmflow::stages::StageError;
use pgmflow_core::{Lattice, OffsetField};
use pgmflow_patchmatch::{Features, PatchMatch, SearchParams};

use super::scale::{BORDER, PARTS, Scale};

/// The kd-tree start looks at every so many pixels of the second frame.
const START_STEP: usize = 2;

pub struct Field {
    radius: usize,
    seed: u64,
    /// One for each sample of the last scale, in parts of a pixel of the full size.
    offsets: OffsetField,
    /// Empty before the first scale.
    costs: Vec<u32>,
}

impl Field {
    pub fn new(radius: usize, seed: u64) -> Self {
        Self { radius, seed, offsets: OffsetField::default(), costs: Vec::new() }
    }

    pub fn offsets(&self) -> &OffsetField {
        &self.offsets
    }

    /// Each scale must have half the spacing of the one before.
    pub fn search(&mut self, from: &Scale, to: &Scale) -> Result<(), StageError> {
        let (columns, rows) = (from.size().0.div_ceil(from.spacing), from.size().1.div_ceil(from.spacing));
        let nodes = || (0..rows).flat_map(|y| (0..columns).map(move |x| [x, y]));
        let is_first = self.costs.is_empty();
        let coarser = std::mem::replace(&mut self.offsets, OffsetField::new(Lattice::new(columns, rows, 1)));
        self.costs = vec![u32::MAX; columns * rows];
        if is_first {
            nodes().for_each(|node| self.offer(from, to, node, [0, 0]));
            self.start(from, to, nodes)?;
        } else {
            // Only the samples that the coarser scale had get an offset; propagation fills in the others.
            for [x, y] in nodes().filter(|[x, y]| x % 2 == 0 && y % 2 == 0) {
                self.offer(from, to, [x, y], coarser.get(x / 2, y / 2).unwrap_or_default());
            }
        }
        for (pass, flips) in
            [[false, false], [true, true], [true, false], [false, true]].into_iter().enumerate()
        {
            if pass > 0 {
                nodes().for_each(|node| self.try_at_random(from, to, node, pass));
            }
            let place = |[x, y]: [usize; 2]| {
                [if flips[0] { columns - 1 - x } else { x }, if flips[1] { rows - 1 - y } else { y }]
            };
            for [x, y] in nodes() {
                for [from_x, from_y] in [[x.saturating_sub(1), y], [x, y.saturating_sub(1)]].map(place) {
                    if let Some(offset) = self.offsets.get(from_x, from_y) {
                        self.offer(from, to, place([x, y]), offset);
                    }
                }
            }
        }
        Ok(())
    }

    /// Offers each sample what a kd-tree of Walsh-Hadamard coefficients finds for it.
    fn start<I: Iterator<Item = [usize; 2]>>(
        &mut self,
        from: &Scale,
        to: &Scale,
        nodes: impl Fn() -> I,
    ) -> Result<(), StageError> {
        let mut params = SearchParams::default();
        params.radius = self.radius;
        let (mut tree, ours) = (PatchMatch::new(params)?, Features::new(from.values([0, 0])?.view()));
        let starts = || (0..to.period()).step_by(START_STEP * PARTS);
        for start in starts().flat_map(|y| starts().map(move |x| [x, y])) {
            let mut found = OffsetField::new(Lattice::new(ours.size().0, ours.size().1, 1));
            tree.start(&ours, &Features::new(to.values(start)?.view()), &mut found)?;
            for [x, y] in nodes() {
                let samples = found.get(x + BORDER, y + BORDER).unwrap_or_default();
                let offset = [0, 1].map(|axis| {
                    samples[axis].saturating_mul(to.period() as i16).saturating_add(start[axis] as i16)
                });
                self.offer(from, to, [x, y], offset);
            }
        }
        Ok(())
    }

    /// Tries one offset that is at most a sample away from the best.
    fn try_at_random(&mut self, from: &Scale, to: &Scale, node: [usize; 2], pass: usize) {
        let Some(best) = self.offsets.get(node[0], node[1]) else { return };
        let mut hasher = DefaultHasher::new();
        (self.seed, from.spacing, pass, node).hash(&mut hasher);
        let (bits, reach) = (hasher.finish(), from.period() as i16);
        let step = |axis: usize| ((bits >> (32 * axis)) as u32 % (2 * reach as u32 + 1)) as i16 - reach;
        self.offer(from, to, node, [0, 1].map(|axis| best[axis].saturating_add(step(axis))));
    }

    /// Takes `offset` if it stays in the frame and costs less than the best so far.
    fn offer(&mut self, from: &Scale, to: &Scale, [x, y]: [usize; 2], offset: [i16; 2]) {
        let (index, here) = (y * self.offsets.lattice().columns() + x, [x, y].map(|at| at * from.period()));
        let there = [0, 1].map(|axis| here[axis].wrapping_add_signed(offset[axis].into()));
        let is_inside = there[0] <= (to.size().0 - 1) * PARTS && there[1] <= (to.size().1 - 1) * PARTS;
        if !is_inside || offset == self.offsets.as_slice()[index] {
            return;
        }
        let mut cost = 0;
        for (ours, theirs) in from.patch(here, self.radius).zip(to.patch(there, self.radius)) {
            cost += from.cost.between(ours, theirs);
            if cost >= self.costs[index] {
                return;
            }
        }
        (self.costs[index], self.offsets.as_mut_slice()[index]) = (cost, offset);
    }
}
