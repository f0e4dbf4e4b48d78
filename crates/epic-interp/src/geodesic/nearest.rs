use fearless_simd::{Simd, prelude::*, u32x16};

use super::Graph;

/// The most cells that one search meets. Only a cell beside a vast hole comes near it.
const SLOTS: usize = 1024;

pub(crate) const MAX_NEIGHBORS: usize = 400;

const OPEN: u32 = i32::MAX as u32;

/// The largest key when unsigned, so it is never picked; the smallest when signed, so it is never lowered.
const SETTLED: u32 = u32::MAX;

/// Dijkstra's search. Its frontier is so short that a vector scan for the minimum beats a heap.
#[derive(Debug)]
pub(crate) struct NearestSearch {
    /// The slot of each cell that this search has met, and zero for the others.
    slot_of: Vec<u16>,
    cell_in: [u32; SLOTS],
    /// The bits of each slot's distance, the lowest replaced by the slot itself.
    keys: [u32; SLOTS],
}

impl Default for NearestSearch {
    fn default() -> Self {
        Self { slot_of: Vec::new(), cell_in: [0; SLOTS], keys: [OPEN; SLOTS] }
    }
}

impl NearestSearch {
    #[inline]
    pub(crate) fn fit_to(&mut self, graph: &Graph) {
        self.slot_of.resize(graph.cells(), 0);
    }

    /// Calls `visit(cell, distance)` for `start` and then ever farther cells, while it returns true.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(
        &mut self,
        simd: S,
        graph: &Graph,
        start: usize,
        mut visit: impl FnMut(usize, f32) -> bool,
    ) {
        const SLOT_BITS: u32 = SLOTS as u32 - 1;
        self.fit_to(graph);
        let (slot_of, cell_in, keys) = (self.slot_of.as_mut_slice(), &mut self.cell_in, &mut self.keys);
        (slot_of[start], cell_in[1]) = (1, start as u32);
        let (mut key, mut used) = (1, 2_usize);
        while key < OPEN {
            let slot = (key & SLOT_BITS) as usize;
            let (cell, distance) = (cell_in[slot] as usize, f32::from_bits(key & !SLOT_BITS));
            if !visit(cell, distance) {
                break;
            }
            keys[slot] = SETTLED;
            // Scanning before the links are relaxed keeps their stores from stalling the vector loads.
            let mut least = u32x16::splat(simd, OPEN);
            for block in &keys.as_chunks::<16>().0[..used.div_ceil(16)] {
                least = least.min(u32x16::from_slice(simd, block));
            }
            key = least.reduce_min();
            let links = graph.links(cell);
            for link in &links[..links.len().min(SLOTS - used)] {
                let known = usize::from(slot_of[link.to as usize]);
                let slot = std::hint::select_unpredictable(known == 0, used, known) % SLOTS;
                used += usize::from(known == 0);
                (slot_of[link.to as usize], cell_in[slot]) = (slot as u16, link.to);
                let offered = (distance + link.length).to_bits() & !SLOT_BITS | slot as u32;
                keys[slot] = (keys[slot] as i32).min(offered as i32) as u32;
                key = key.min(keys[slot]);
            }
        }
        cell_in[1..used].iter().for_each(|&cell| slot_of[cell as usize] = 0);
        keys[..used].fill(OPEN);
    }
}
