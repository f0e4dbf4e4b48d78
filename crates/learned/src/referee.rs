//! Joins two estimates of one flow: a network says for each cell which is the better. `xtask/train/referee.py` is its twin.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{BAND_ROWS, F32s, LANES, level, nearest_pixel};
use pgmflow_core::{FlowField, LayoutError, Match, View};
use rayon::prelude::*;

use crate::cells::CELL;
use crate::cells::channel::{U, V};
use crate::curves::{as_cue, length, sigmoid, squash};
use crate::fetch::vectors;
use crate::grid::{Grid, RowKernel, RowMut};
use crate::intake::{check_frames, finite};
use crate::layer::Layer;
use crate::survey::{CUES, PICTURE_CUES, Survey};
use crate::unet::UNet;
use crate::weights;

/// Those of both flows, with the picture's once, and how far the flows are apart.
pub(crate) const CASE_CUES: usize = 2 * CUES - PICTURE_CUES + 1;

/// Taken off the rival's odds, which tells only where the flows nearly agree. On real frames, the network overrates a
/// rival's detail.
const HANDICAP: f32 = 4.0;

/// The matches are replaced where the ruling is above this.
const CLEAR_WIN: f32 = 1.0;

/// Takes from a second estimate of a flow the parts where that is the better. Reuses its scratch memory.
#[derive(Debug, Default)]
pub struct Referee {
    simd: pgmflow_core::Simd,
    case: Case,
    net: UNet,
    /// Above zero where the rival wins.
    rulings: Grid,
}

impl Referee {
    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: pgmflow_core::Simd) {
        self.simd = simd;
    }

    /// Takes grey or RGB frames, and two flows between them, each with the matches that it was made from. Where the
    /// rival wins, its vectors and matches replace the first's. A vector that is unknown in either stays as it is.
    pub fn fuse(
        &mut self,
        frames: [View<'_, u8>; 2],
        own: (&mut FlowField, &mut Vec<Match>),
        rival: (&FlowField, &[Match]),
    ) -> Result<(), LayoutError> {
        self.fuse_with(&weights::REFEREE, frames, own, rival)
    }

    pub(crate) fn fuse_with(
        &mut self,
        layers: &[Layer],
        frames: [View<'_, u8>; 2],
        (flow, matches): (&mut FlowField, &mut Vec<Match>),
        (rival, rival_matches): (&FlowField, &[Match]),
    ) -> Result<(), LayoutError> {
        check_frames(frames, flow)?;
        check_frames(frames, rival)?;
        let (Self { simd, case, net, rulings }, size @ (width, _)) = (self, flow.size());
        case.measure(frames, [(&finite(flow), matches), (&finite(rival), rival_matches)], *simd);
        net.run(layers, case, (case.size(), CASE_CUES), rulings, *simd);
        flow.as_mut_slice().par_chunks_mut(BAND_ROWS * width).enumerate().for_each(|(band, rows)| {
            dispatch!(level(*simd), simd => for (y, row) in (band * BAND_ROWS..).zip(rows.chunks_exact_mut(width)) {
                blend(simd, rulings, rival, y, row);
            });
        });
        let rival_wins = |found: &&Match| {
            let (x, y) = nearest_pixel(found.first(), size);
            rulings.row(y / CELL).value(0, x / CELL) > CLEAR_WIN
        };
        matches.retain(|found| !rival_wins(&found));
        matches.extend(rival_matches.iter().filter(rival_wins));
        Ok(())
    }
}

/// Vectors that nearly agree are averaged. Far apart, a mean would be wrong for both, so one is taken.
#[inline(always)]
fn blend<S: Simd>(simd: S, rulings: &Grid, rival: &FlowField, y: usize, row: &mut [[f32; 2]]) {
    for (x, part) in (0..).step_by(LANES).zip(row.chunks_mut(LANES)) {
        let (mut own, mut logits) = ([[0.0; LANES]; 2], [0.0; LANES]);
        for (lane, vector) in part.iter().enumerate() {
            [own[0][lane], own[1][lane]] = *vector;
            logits[lane] = rulings.row(y / CELL).value(0, (x + lane) / CELL);
        }
        let (u, v) = vectors(simd, rival, x as isize, y as isize);
        let (du, dv) = (u - F32s::from_slice(simd, &own[0]), v - F32s::from_slice(simd, &own[1]));
        let share = sigmoid((length(du, dv) + 1.0) * F32s::from_slice(simd, &logits) - HANDICAP);
        let (du, dv) = (share * du, share * dv);
        for (lane, vector) in part.iter_mut().enumerate() {
            if FlowField::is_known(*vector) && FlowField::is_known([u[lane], v[lane]]) {
                *vector = [vector[0] + du[lane], vector[1] + dv[lane]];
            }
        }
    }
}

/// The surveys of a flow and of its rival.
#[derive(Debug, Default)]
pub(crate) struct Case([Survey; 2]);

impl Case {
    /// The flows must be finite.
    pub(crate) fn measure(
        &mut self,
        frames: [View<'_, u8>; 2],
        estimates: [(&FlowField, &[Match]); 2],
        simd: pgmflow_core::Simd,
    ) {
        for (survey, (flow, matches)) in self.0.iter_mut().zip(estimates) {
            survey.measure(frames, flow, matches, simd);
        }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.0[0].size()
    }
}

impl RowKernel for Case {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let (own, rival) = (self.0[0].cells.grid.row(y), self.0[1].cells.grid.row(y));
        for x in out.vectors() {
            let apart =
                length(own.at(simd, U, x) - rival.at(simd, U, x), own.at(simd, V, x) - rival.at(simd, V, x));
            out.set(CASE_CUES - 1, x, as_cue(squash(apart, 0.1)));
        }
        // The rival's cues start with those of the picture, over which the other flow's last ones are then written.
        for (survey, first) in self.0.iter().zip([0, CUES - PICTURE_CUES]).rev() {
            survey.fill(simd, y, out.channels_from(first));
        }
    }
}
