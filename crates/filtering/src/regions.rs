use pgmflow_core::OffsetField;

/// Drops small islands of offsets, which are seldom true. Reuses its scratch memory.
#[derive(Debug, Default)]
pub struct RegionFilter {
    /// A union-find forest in which every parent comes before its child.
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl RegionFilter {
    /// Unsets each region of fewer than `min_nodes` nodes. Nodes that share a side belong to one
    /// region if their offsets are at most `similarity` pixels apart.
    pub fn apply(&mut self, field: &mut OffsetField, min_nodes: usize, similarity: f32) {
        if min_nodes <= 1 {
            return;
        }
        let columns = field.lattice().columns();
        let offsets = field.as_mut_slice();
        let similar = |a: [i16; 2], b: [i16; 2]| {
            let [dx, dy] = [0, 1].map(|axis| f32::from(a[axis]) - f32::from(b[axis]));
            b != OffsetField::UNSET && dx * dx + dy * dy <= similarity * similarity
        };
        self.parents.clear();
        self.parents.extend(0..offsets.len() as u32);
        for start in (0..offsets.len()).step_by(columns) {
            for node in (start..start + columns).filter(|&node| offsets[node] != OffsetField::UNSET) {
                if node > start && similar(offsets[node], offsets[node - 1]) {
                    self.parents[node] = self.parents[node - 1];
                }
                if start > 0
                    && self.parents[node] != self.parents[node - columns]
                    && similar(offsets[node], offsets[node - columns])
                {
                    self.join(node, node - columns);
                }
            }
        }
        self.sizes.clear();
        self.sizes.resize(offsets.len(), 0);
        for node in 0..offsets.len() {
            self.parents[node] = self.parents[self.parents[node] as usize];
            self.sizes[self.parents[node] as usize] += 1;
        }
        for (offset, &root) in offsets.iter_mut().zip(&self.parents) {
            if (self.sizes[root as usize] as usize) < min_nodes {
                *offset = OffsetField::UNSET;
            }
        }
    }

    fn join(&mut self, a: usize, b: usize) {
        let (root_a, root_b) = (self.root(a), self.root(b));
        let root = root_a.min(root_b) as u32;
        for node in [a, b, root_a, root_b] {
            self.parents[node] = root;
        }
    }

    fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] as usize != node {
            self.parents[node] = self.parents[self.parents[node] as usize];
            node = self.parents[node] as usize;
        }
        node
    }
}

#[cfg(test)]
mod tests {
    use pgmflow_core::Lattice;
    use pgmflow_core::support::random_bits;

    use super::*;

    /// The size of a node's region, by flooding from it.
    fn flooded(offsets: &[[i16; 2]], columns: usize, start: usize) -> usize {
        let (mut region, mut next) = (vec![start], 0);
        while let Some(&node) = region.get(next) {
            next += 1;
            for other in 0..offsets.len() {
                let touches = (other % columns).abs_diff(node % columns)
                    + (other / columns).abs_diff(node / columns)
                    == 1;
                if touches
                    && offsets[other] != OffsetField::UNSET
                    && offsets[other][0].abs_diff(offsets[node][0]) <= 3
                    && !region.contains(&other)
                {
                    region.push(other);
                }
            }
        }
        region.len()
    }

    #[test]
    fn exactly_the_small_regions_go() {
        let mut filter = RegionFilter::default();
        for case in 0..30 {
            let mut field = OffsetField::new(Lattice::new(1 + case % 13, 12, 1));
            for (node, offset) in field.as_mut_slice().iter_mut().enumerate() {
                *offset = [[0, 0], [3, 0], [6, 0], [20, 0], OffsetField::UNSET]
                    [(random_bits(case as u64, node as u64, 0) % 5) as usize];
            }
            let before = field.as_slice().to_vec();
            filter.apply(&mut field, 5, 3.0);
            for (node, &offset) in field.as_slice().iter().enumerate() {
                let stays = flooded(&before, field.lattice().columns(), node) >= 5;
                assert_eq!(
                    offset,
                    if stays { before[node] } else { OffsetField::UNSET },
                    "case {case}, node {node}"
                );
            }
        }
    }
}
