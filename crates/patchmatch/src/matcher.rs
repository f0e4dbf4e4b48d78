use pgmflow_core::support::{LANES, check_same_size, nearest_pixel, vectorized};
use pgmflow_core::{Lattice, LayoutError, Match, OffsetField, ParameterError, Plane, Simd};
use rayon::prelude::*;

use crate::cost::PatchCost;
use crate::kd_tree::KdTree;
use crate::minimum::Surroundings;
use crate::sweep::Sweeps;
use crate::{Features, SearchParams, hadamard};

/// Finds and improves an [`OffsetField`] from one feature image to another, reusing its scratch memory.
#[derive(Debug)]
pub struct PatchMatch {
    params: SearchParams,
    simd: Simd,
    sweeps: Sweeps,
    tree: KdTree,
    keys: Plane<i16>,
}

impl PatchMatch {
    /// Checks the settings.
    pub fn new(params: SearchParams) -> Result<Self, ParameterError> {
        params.check()?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            sweeps: Sweeps::default(),
            tree: KdTree::default(),
            keys: Plane::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    fn cost<'a>(
        &self,
        first: &'a Features,
        second: &'a Features,
        field: &OffsetField,
    ) -> Result<PatchCost<'a>, LayoutError> {
        check_same_size(first.size(), field.lattice().frame_size())?;
        PatchCost::new(first, second, &self.params, self.simd)
    }

    /// Searches the whole second frame through a kd-tree. Each node gets the cheapest of no motion,
    /// the offset it had, and the patches in its leaf.
    pub fn start(
        &mut self,
        first: &Features,
        second: &Features,
        field: &mut OffsetField,
    ) -> Result<(), LayoutError> {
        let cost = self.cost(first, second, field)?;
        let (nodes, stored) =
            (field.lattice(), Lattice::new(second.width, second.height, self.params.tree_step));
        hadamard::describe(second, stored, self.params.radius, self.simd, &mut self.keys);
        self.tree.build(&self.keys);
        hadamard::describe(first, nodes, self.params.radius, self.simd, &mut self.keys);
        let (tree, keys, stored_columns) = (&self.tree, &self.keys, stored.columns() as u32);
        field.as_mut_slice().par_chunks_mut(nodes.columns()).enumerate().for_each(|(row, offsets)| {
            for (column, (offset, key)) in
                offsets.iter_mut().zip(keys.row(row).chunks_exact(keys.channels())).enumerate()
            {
                let (x, y) = nodes.pixel(column, row);
                let patch = cost.patch((x, y));
                let mut best = (patch.cost([0, 0]), [0, 0]);
                let in_leaf = tree.leaf(key).map(|point| {
                    let (to_x, to_y) =
                        stored.pixel((point % stored_columns) as usize, (point / stored_columns) as usize);
                    [to_x.wrapping_sub(x) as i16, to_y.wrapping_sub(y) as i16]
                });
                for candidate in std::iter::once(*offset).chain(in_leaf) {
                    let cost = patch.cost(candidate);
                    best = std::hint::select_unpredictable(cost < best.0, (cost, candidate), best);
                }
                *offset = best.1;
            }
        });
        Ok(())
    }

    /// Runs the iterations of propagation and local search. An unset node, or one that points out of
    /// the frame, takes the first offset that a neighbour offers.
    pub fn search(
        &mut self,
        first: &Features,
        second: &Features,
        field: &mut OffsetField,
        seed: u64,
    ) -> Result<(), LayoutError> {
        let cost = self.cost(first, second, field)?;
        self.sweeps.run(&cost, &self.params, self.simd, field, seed);
        Ok(())
    }

    /// Moves the second point of each match by up to half a pixel, to the minimum of a curve through
    /// the costs around it. Both points are first rounded to whole pixels. The match's
    /// [weight](Match::weight) is scaled by how sharp that minimum is in its flattest direction.
    pub fn add_subpixel(
        &self,
        first: &Features,
        second: &Features,
        matches: &mut [Match],
    ) -> Result<(), LayoutError> {
        let cost = PatchCost::new(first, second, &self.params, self.simd)?;
        let is_inside = |found: &Match| found.is_inside(first.width, first.height);
        matches.par_chunks_mut(LANES).with_min_len(32).for_each(|matches| {
            vectorized(
                self.simd,
                #[inline(always)]
                || {
                    let mut surroundings = Surroundings::default();
                    for (lane, found) in matches.iter_mut().enumerate().filter(|(_, found)| is_inside(found))
                    {
                        let (from, to) = (
                            nearest_pixel(found.first(), first.size()),
                            nearest_pixel(found.second(), first.size()),
                        );
                        let (patch, from, to) =
                            (cost.patch(from), [from.0 as i16, from.1 as i16], [to.0 as i16, to.1 as i16]);
                        surroundings.measure(lane, &patch, [to[0] - from[0], to[1] - from[1]]);
                        *found =
                            Match::new(from.map(f32::from), to.map(f32::from)).with_weight(found.weight());
                    }
                    let [across, down, weights] = surroundings.examine(&self.params, cost.values());
                    for (lane, found) in matches.iter_mut().enumerate().filter(|(_, found)| is_inside(found))
                    {
                        let [x, y] = found.second();
                        *found = Match::new(found.first(), [x + across[lane], y + down[lane]])
                            .with_weight(weights[lane] * found.weight());
                    }
                },
            );
        });
        Ok(())
    }
}
