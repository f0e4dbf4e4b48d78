//! What stands still in pixels that do not change stays so. In a plain area any motion fits, and the networks would
//! lend it that of a neighbour; on real footage it is far more often a wall, a sky or a caption.

use pgmflow_core::support::for_each_row;
use pgmflow_core::{FlowField, Simd, View};

/// A vector up to this long stands still.
const STILL: f32 = 0.3;

/// A pixel has not changed if its channels differ by this many grey levels at most, on average.
const UNCHANGED: u32 = 10;

/// Undoes what set such a pixel of `before` in motion.
pub(crate) fn keep_at_rest(
    [first, second]: [View<'_, u8>; 2],
    before: &FlowField,
    flow: &mut FlowField,
    simd: Simd,
) {
    let (width, channels) = (flow.width(), first.channels());
    let is_still = |[u, v]: [f32; 2]| u * u + v * v <= STILL * STILL;
    for_each_row(
        simd,
        flow.as_mut_slice(),
        width,
        #[inline(always)]
        |y, row| {
            let starts = |(&new, &old): (&[f32; 2], &[f32; 2])| is_still(old) & !is_still(new);
            // Few rows have one, and a fold is vectorised.
            if !row.iter().zip(before.row(y)).fold(false, |any, vectors| any | starts(vectors)) {
                return;
            }
            let pixels = first.row(y).chunks_exact(channels).zip(second.row(y).chunks_exact(channels));
            for ((new, old), (a, b)) in row.iter_mut().zip(before.row(y)).zip(pixels) {
                let change = || a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>();
                if starts((new, old)) && change() <= UNCHANGED * channels as u32 {
                    *new = *old;
                }
            }
        },
    );
}
