//! The soft edge of a moving thing. A motion boundary runs through the middle of its blur, but all of it moves.

use pgmflow_core::support::{apart, for_each_row};
use pgmflow_core::{FlowField, Simd};

use crate::bytes::{combine, distance, run};
use crate::residual::Sheets;

const RUN: usize = 32;

/// The distances at which a pixel looks for a better flow.
const REACHES: [i32; 2] = [2, 5];

/// That flow must bring the pixel's error down to this share.
const MUST_FALL_TO: f32 = 0.6;

#[derive(Debug, Default)]
pub(crate) struct Outlines {
    /// The new vectors of each row, with their columns. All are chosen from the flow as it was.
    changes: Vec<Vec<(u32, [f32; 2])>>,
}

impl Outlines {
    /// Lets each pixel of a strong edge that fits badly take the flow of a near pixel, if that fits it.
    pub(crate) fn attach<const C: usize>(&mut self, sheets: Sheets<'_, C>, flow: &mut FlowField, simd: Simd) {
        let (width, before) = (sheets.layout.width as i32, &*flow);
        self.changes.resize_with(sheets.layout.height, Vec::new);
        for_each_row(
            simd,
            &mut self.changes,
            1,
            #[inline(always)]
            |y, changes| {
                changes[0].clear();
                for left in (0..width).step_by(RUN) {
                    let flags = bad_edges(sheets, sheets.layout.index([left, y as i32]));
                    for (left, flags) in (left..)
                        .step_by(8)
                        .zip(flags.as_chunks::<8>().0)
                        .filter(|(_, flags)| **flags != [0; 8])
                    {
                        for (x, _) in (left..width).zip(flags).filter(|(_, flag)| **flag != 0) {
                            changes[0].extend(
                                better(sheets, before, [x, y as i32]).map(|vector| (x as u32, vector)),
                            );
                        }
                    }
                }
            },
        );
        for (y, changes) in self.changes.iter().enumerate() {
            changes.iter().for_each(|&(x, vector)| flow.row_mut(y)[x as usize] = vector);
        }
    }
}

/// Above zero for the pixels of a run that lie on a strong edge and do not fit.
#[inline(always)]
fn bad_edges<const C: usize>(sheets: Sheets<'_, C>, at: usize) -> [u8; RUN] {
    let misfits = combine(run(sheets.misfit, at), [sheets.noise - sheets.noise / 3; RUN], u8::saturating_sub);
    if misfits == [0; RUN] {
        return misfits;
    }
    let mut across = [0; RUN];
    for plane in sheets.first {
        for step in [1, sheets.layout.stride()] {
            across =
                combine(across, combine(run(plane, at - step), run(plane, at + step), distance), u8::max);
        }
    }
    combine(misfits, combine(across, [2 * sheets.noise; RUN], u8::saturating_sub), u8::min)
}

#[inline(always)]
fn better<const C: usize>(sheets: Sheets<'_, C>, flow: &FlowField, [x, y]: [i32; 2]) -> Option<[f32; 2]> {
    let own = flow.at(x as usize, y as usize);
    let (mut bar, mut best, mut tried) = (None, None, own);
    for reach in REACHES {
        for near in [[x - reach, y], [x + reach, y], [x, y - reach], [x, y + reach]] {
            let vector =
                if sheets.layout.contains(near) { flow.at(near[0] as usize, near[1] as usize) } else { own };
            if apart(vector, own) > 1.0 && apart(vector, tried) > 0.3 {
                let least = match bar {
                    Some(bar) => bar,
                    None => {
                        MUST_FALL_TO * (sheets.error([x, y], own).min(255.0) - f32::from(sheets.noise / 3))
                    }
                };
                let error = sheets.error([x, y], vector);
                (bar, tried) = (Some(error.min(least)), vector);
                best = if error < least { Some(vector) } else { best };
            }
        }
    }
    best
}
