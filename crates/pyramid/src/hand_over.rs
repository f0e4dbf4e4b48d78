use pgmflow_core::support::for_each_row;
use pgmflow_core::{OffsetField, Simd};

/// Fills `target` from the field of the next finer or the next coarser level, whichever `source` is.
///
/// Going finer, a node takes its parent's offset, doubled. Going coarser, it takes the mean of its
/// children's offsets, halved. A node with no set source is left unset.
pub fn hand_over(source: &OffsetField, target: &mut OffsetField) {
    let (from, to) = (source.lattice(), target.lattice());
    if to.frame_size() > from.frame_size() {
        let parents: Vec<_> =
            (0..to.columns()).map(|column| from.node(to.pixel(column, 0).0 / 2, 0).0).collect();
        let source_columns = from.columns();
        return for_each_row(Simd::PORTABLE, target.as_mut_slice(), to.columns(), |row, offsets| {
            let source = &source.as_slice()[from.node(0, to.pixel(0, row).1 / 2).1 * source_columns..];
            for (out, &column) in offsets.iter_mut().zip(&parents) {
                let doubled = source[column].map(|part| part.saturating_mul(2).max(-i16::MAX));
                *out = std::hint::select_unpredictable(
                    source[column] == OffsetField::UNSET,
                    OffsetField::UNSET,
                    doubled,
                );
            }
        });
    }
    for_each_row(Simd::PORTABLE, target.as_mut_slice(), to.columns(), |row, offsets| {
        for (column, out) in offsets.iter_mut().enumerate() {
            let (x, y) = to.pixel(column, row);
            let children = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dx, dy)| {
                let (column, row) = from.node(2 * x + dx, 2 * y + dy);
                source.get(column, row)
            });
            *out = halved_mean(children).unwrap_or(OffsetField::UNSET);
        }
    });
}

fn halved_mean(children: [Option<[i16; 2]>; 4]) -> Option<[i16; 2]> {
    let count = children.iter().flatten().count() as i32;
    (count > 0).then(|| {
        [0, 1].map(|axis| {
            let sum: i32 = children.iter().flatten().map(|child| i32::from(child[axis])).sum();
            ((sum + sum.signum() * count) / (2 * count)) as i16
        })
    })
}

#[cfg(test)]
mod tests {
    use pgmflow_core::Lattice;

    use super::*;

    const UNSET: [i16; 2] = OffsetField::UNSET;

    fn handed(offsets: &[[i16; 2]], from: (usize, usize), to: (usize, usize)) -> Vec<[i16; 2]> {
        let [mut source, mut target] =
            [from, to].map(|(width, height)| OffsetField::new(Lattice::new(width, height, 1)));
        source.as_mut_slice().copy_from_slice(offsets);
        hand_over(&source, &mut target);
        target.as_slice().to_vec()
    }

    #[test]
    fn a_child_takes_its_parent_doubled() {
        assert_eq!(
            handed(&[[3, -1], UNSET], (2, 1), (3, 2)),
            [[6, -2], [6, -2], UNSET, [6, -2], [6, -2], UNSET]
        );
    }

    #[test]
    fn a_parent_takes_half_the_mean_of_its_set_children() {
        let children = [[4, -10], UNSET, UNSET, UNSET, [8, -12], UNSET, UNSET, UNSET];
        assert_eq!(handed(&children, (4, 2), (2, 1)), [[3, -6], UNSET]);
    }
}
