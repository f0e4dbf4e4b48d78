//! Which cells move with the camera. Where a cell cannot tell, those around it decide.

use crate::evidence::{Evidence, NOISE_FLOOR};
use crate::regions::{Regions, neighbors};
use crate::signs::{Sign, Standard};

/// A cell with texture hears the cells up to this far from it.
const REACH: usize = 2;

/// A flat cell that another motion fits this many times better votes against the camera, with this weight.
const FAINT_DISSENT: (f32, f32) = (3.0, 0.2);

/// A step out of a flat region: its side, its row or column, a key that is least for the outermost of
/// those, and its vote.
type Crossing = (u8, u16, u32, f32);

#[derive(Debug, Default)]
pub(crate) struct Verdicts {
    pub(crate) signs: Vec<Sign>,
    /// Whether each cell moves with the camera.
    pub(crate) follows: Vec<bool>,
    outline: Vec<Crossing>,
}

impl Verdicts {
    pub(crate) fn reach(&mut self, evidence: &Evidence, standard: Standard, regions: &mut Regions) {
        let (Self { signs, follows, outline }, (columns, rows)) = (self, evidence.grid());
        signs.clear();
        signs.extend(evidence.cells.iter().map(|cell| standard.sign(cell)));
        follows.clear();
        follows.resize(signs.len(), false);
        outline.clear();
        outline.reserve(signs.len());
        let is_flat = |index: usize| signs[index] == Sign::Flat;
        regions.for_each(
            evidence.grid(),
            is_flat,
            |_, next| is_flat(next),
            |region| {
                let verdict = flat_region_follows(evidence, signs, region, outline);
                region.iter().for_each(|&index| follows[index as usize] = verdict);
            },
        );
        for (index, &own) in signs
            .iter()
            .enumerate()
            .filter(|(_, sign)| matches!(sign, Sign::Camera | Sign::Line | Sign::Leaves))
        {
            let around = |at: usize, size: usize| at.saturating_sub(REACH)..size.min(at + REACH + 1);
            let mut balance = if own == Sign::Camera { 0.0 } else { -0.5 };
            for row in around(index / columns, rows) {
                for at in around(index % columns, columns).map(|column| row * columns + column) {
                    balance += match signs[at] {
                        Sign::Camera => 1.0,
                        Sign::Own => -2.0,
                        Sign::Flat if follows[at] => 0.5,
                        _ => 0.0,
                    };
                }
            }
            follows[index] = balance > 0.0;
        }
    }
}

/// A flat region moves with the camera if most of its outer outline does; what lies in its holes is in front
/// of it. The rim of the frame votes for the camera too, as what reaches it is seldom an object.
fn flat_region_follows(
    evidence: &Evidence,
    signs: &[Sign],
    region: &[u32],
    outline: &mut Vec<Crossing>,
) -> bool {
    let (columns, mut dissent) = (evidence.grid().0 as u32, 0.0);
    outline.clear();
    for &index in region {
        let cell = &evidence.cells[index as usize];
        if cell.camera.cost > FAINT_DISSENT.0 * cell.own().cost + NOISE_FLOOR && !cell.may_be_fixed_pattern()
        {
            dissent += FAINT_DISSENT.1;
        }
        for (side, neighbor) in (0..).zip(neighbors(index as usize, evidence.grid())) {
            let vote = match neighbor.map(|at| signs[at]) {
                Some(Sign::Flat) => continue,
                Some(Sign::Camera) => 1.0,
                None => 0.5,
                Some(Sign::Line) => 0.2,
                Some(Sign::Leaves) => 0.0,
                Some(Sign::Unknown) => -0.5,
                Some(Sign::Own) => -1.0,
            };
            let line = if side < 2 { index / columns } else { index % columns };
            outline.push((side, line as u16, if side % 2 == 0 { index } else { !index }, vote));
        }
    }
    outline.sort_unstable_by_key(|&(side, line, outward, _)| (side, line, outward));
    outline.dedup_by_key(|&mut (side, line, ..)| (side, line));
    outline.iter().map(|&(.., vote)| vote).sum::<f32>() > dissent
}
