use fearless_simd::dispatch;
use pgmflow_core::support::{check_same_size, level};
use pgmflow_core::{Lattice, LayoutError, Match, OffsetField, ParameterError, Plane, Simd};
use rayon::prelude::*;

use crate::cost::PatchCost;
use crate::kd_tree::{AT_ONCE, KdTree};
use crate::row_set::BAND;
use crate::sweep::Sweeps;
use crate::{Features, SearchParams, hadamard, minimum};

/// Finds and improves an [`OffsetField`] from one feature image to another, reusing its scratch memory.
#[derive(Debug)]
pub struct PatchMatch {
    params: SearchParams,
    simd: Simd,
    sweeps: Sweeps,
    tree: KdTree,
    /// The pixel of each of the tree's points.
    pixels: Vec<[i16; 2]>,
    /// Those of the second frame and of the first.
    keys: [Plane<i16>; 2],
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
            pixels: Vec::new(),
            keys: Default::default(),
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
        let Self { params, simd, tree, pixels, keys: [stored_keys, keys], .. } = self;
        hadamard::describe(second, stored, params.radius, *simd, stored_keys);
        tree.build(stored_keys);
        let stored_columns = stored.columns() as u32;
        pixels.clear();
        pixels.extend(tree.points().map(|point| {
            let (x, y) = stored.pixel((point % stored_columns) as usize, (point / stored_columns) as usize);
            [x as i16, y as i16]
        }));
        hadamard::describe(first, nodes, params.radius, *simd, keys);
        field.as_mut_slice().par_chunks_mut(nodes.columns()).enumerate().for_each(|(row, offsets)| {
            let (mut candidates, mut costs, length) = ([[0; BAND]; 2], [0; BAND], keys.channels());
            let leaves = keys.row(row).chunks(AT_ONCE * length).flat_map(|keys| tree.leaves(keys, length));
            for (column, (offset, leaf)) in offsets.iter_mut().zip(leaves).enumerate() {
                let (x, y) = nodes.pixel(column, row);
                let (x, y, [dx, dy]) = (x as i32, y as i32, offset.map(i32::from));
                let in_leaf =
                    pixels[leaf].iter().map(|&[to_x, to_y]| [i32::from(to_x) - x, i32::from(to_y) - y]);
                // The first candidate stays no motion.
                let mut count = 1;
                for candidate in cost.contains(x + dx, y + dy).then_some([dx, dy]).into_iter().chain(in_leaf)
                {
                    [candidates[0][count], candidates[1][count]] = candidate;
                    count += 1;
                }
                cost.at(&[[x; BAND], [y; BAND]], &candidates, (1 << count) - 1, &mut costs);
                let ranks = (0..count).map(|index| u64::from(costs[index]) << 8 | index as u64);
                let best = ranks.fold(u64::MAX, u64::min) as usize % BAND;
                *offset = [candidates[0][best] as i16, candidates[1][best] as i16];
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
        matches.par_chunks_mut(BAND).with_min_len(16).for_each(|matches| {
            dispatch!(level(self.simd), simd => minimum::settle(simd, &cost, &self.params, matches));
        });
        Ok(())
    }
}
