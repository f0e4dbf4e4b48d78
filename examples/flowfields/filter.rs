//! From the fields at full size to sparse matches.

use pgmflow::Match;
use pgmflow_core::OffsetField;
use pgmflow_filtering::RegionFilter;

use super::scale::PARTS;

/// How far the way there and back may miss its start, in pixels.
const CHECK: f32 = 1.5;
/// A region of fewer pixels is small.
const SMALL: usize = 100;
/// Neighbours whose motion differs by at most so many pixels are in one region.
const SIMILAR: f32 = 3.0;
/// The side of the blocks that give one match each.
const BLOCK: usize = 3;

pub fn add_matches(forward: &OffsetField, backward: [&OffsetField; 2], matches: &mut Vec<Match>) {
    let (width, height) = forward.lattice().frame_size();
    let pixels = |offset: [i16; 2]| offset.map(|parts| f32::from(parts) / PARTS as f32);
    // A pixel's match, and by how much the backward fields miss it together.
    let checked = |index: usize| {
        let (x, y) = (index % width, index / width);
        let [u, v] = pixels(forward.get(x, y)?);
        let end = [x as f32 + u, y as f32 + v];
        let miss = |field: &OffsetField| {
            let [back_u, back_v] = pixels(field.get(end[0].round() as usize, end[1].round() as usize)?);
            Some((u + back_u).hypot(v + back_v)).filter(|&miss| miss <= CHECK)
        };
        Some((Match::new([x as f32, y as f32], end), miss(backward[0])? + miss(backward[1])?))
    };
    let mut survivors: Vec<_> = (0..width * height).map(checked).collect();
    drop_small_regions(forward, &mut survivors);

    for (left, top) in (0..height).step_by(BLOCK).flat_map(|y| (0..width).step_by(BLOCK).map(move |x| (x, y)))
    {
        let rows = survivors.chunks_exact(width).skip(top).take(BLOCK);
        let block = rows.flat_map(|row| row[left..].iter().take(BLOCK).flatten());
        matches.extend(block.min_by(|a, b| a.1.total_cmp(&b.1)).map(|&(found, _)| found));
    }
}

/// Floods from the removed pixels through the small regions.
fn drop_small_regions<T>(forward: &OffsetField, survivors: &mut [Option<T>]) {
    let (width, height) = forward.lattice().frame_size();
    let mut removed: Vec<usize> = (0..survivors.len()).filter(|&index| survivors[index].is_none()).collect();
    let mut large = forward.clone();
    removed.iter().for_each(|&index| large.as_mut_slice()[index] = OffsetField::UNSET);
    RegionFilter::default().apply(&mut large, SMALL, SIMILAR * PARTS as f32);
    while let Some((x, y)) = removed.pop().map(|index| (index % width, index / width)) {
        for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if x < width
                && y < height
                && large.get(x, y).is_none()
                && survivors[y * width + x].take().is_some()
            {
                removed.push(y * width + x);
            }
        }
    }
}
