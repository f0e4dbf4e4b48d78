//! What `cargo xtask train` needs: the networks with any weights, and the lessons that they learn from.
//! Not part of the public API: anything here may change in any release.

#![allow(missing_docs)]

use fearless_simd::{dispatch, i32x16, prelude::*};
use pgmflow_core::support::{LANES, halve, level, random_bits};
use pgmflow_core::{FlowField, LayoutError, Match, Plane, Simd, View};

use crate::cells::CELL;
use crate::curves::CUE_STEP;
use crate::grid::{Grid, Row, RowKernel};
use crate::halved::Halved;
use crate::judge::Judge;
pub use crate::layer::{Layer, read_layers};
use crate::packed::STEP;
use crate::referee::{CASE_CUES, Case, Referee};
use crate::repairer::Repairer;
use crate::rivals::{RIM, RIVAL_CUES, RIVALS, Round, TILE, Tile};
use crate::signs::{CELL_CUES, PIXEL_CUES};
use crate::survey::{CUES, Survey, step};
use crate::texels::Texels;
use crate::{anchors, cells};

const LABELS_PER_UNIT: f32 = 64.0;

/// A finite flow with what it was made from and what it should be. The sides are multiples of 4.
#[derive(Clone, Copy)]
pub struct Example<'a> {
    pub frames: [View<'a, u8>; 2],
    pub matches: &'a [Match],
    pub flow: &'a FlowField,
    pub truth: &'a FlowField,
    pub occlusion: View<'a, u8>,
    /// Picks the pixels that are asked about.
    pub seed: u64,
}

/// A record for each pixel that is asked about: cues as signed bytes, then labels as little-endian 16-bit integers.
/// `xtask/train/lessons.py` reads it.
#[derive(Debug, Default)]
pub struct Lesson {
    pub records: Vec<u8>,
    pub pixels: Vec<[usize; 2]>,
}

impl Lesson {
    fn add_cues(&mut self, row: Row<'_>, count: usize, x: usize) {
        self.add_values((0..count).map(|cue| row.value(cue, x)));
    }

    fn add_values(&mut self, cues: impl Iterator<Item = f32>) {
        self.records.extend(cues.map(|cue| (cue / CUE_STEP).round() as i8 as u8));
    }

    fn add_labels(&mut self, labels: &[f32]) {
        let steps = labels.iter().map(|label| (label * LABELS_PER_UNIT).round() as i16);
        self.records.extend(steps.flat_map(i16::to_le_bytes));
    }

    /// Every record ends with the pixel's flow, the truth, whether that is known and whether the pixel is hidden.
    fn end_record(&mut self, example: &Example<'_>, [x, y]: [usize; 2]) {
        let truth = example.truth.at(x, y);
        let is_known = truth.iter().all(|part| part.abs() * LABELS_PER_UNIT < i16::MAX.into());
        let is_hidden = example.occlusion.row(y)[x] > 0;
        self.add_labels([example.flow.at(x, y), truth, [is_known.into(), is_hidden.into()]].as_flattened());
        self.pixels.push([x, y]);
    }
}

/// [`Repairer::mend`] and the choices of [`Repairer::sharpen`] on a finite flow, with this mender and this chooser.
pub fn repair_with(
    repairer: &mut Repairer,
    [mender, chooser]: [&[Layer]; 2],
    frames: [View<'_, u8>; 2],
    matches: &[Match],
    flow: &mut FlowField,
) {
    repairer.mend_with(mender, frames, matches, flow);
    repairer.choose_with(chooser, frames, flow);
}

fn filled(kernel: &impl RowKernel, size: (usize, usize), channels: usize) -> Grid {
    let mut grid = Grid::default();
    grid.reshape(size, channels);
    grid.fill(Simd::detect(), kernel);
    grid
}

impl Example<'_> {
    /// Each cell, with one of its pixels.
    fn cells(&self) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
        let (columns, rows) = (self.flow.width() / CELL, self.flow.height() / CELL);
        (0..columns * rows).map(move |index| {
            let (x, y, bits) =
                (index % columns, index / columns, random_bits(self.seed, index as u64, 0) as usize);
            ([x, y], [CELL * x + bits % CELL, CELL * y + bits / CELL % CELL])
        })
    }

    pub fn for_mender(&self) -> Lesson {
        let (mut survey, mut lesson) = (Survey::default(), Lesson::default());
        survey.measure(self.frames, self.flow, self.matches, Simd::detect());
        let cues = filled(&survey, survey.size(), CUES);
        for ([x, y], pixel) in self.cells() {
            let (cells, anchors) = (survey.cells.grid.row(y), survey.anchors.grid.row(y));
            let step = dispatch!(level(Simd::detect()), simd => step(simd, cells, x / LANES * LANES).map(|part| part[x % LANES]));
            lesson.add_cues(cues.row(y), CUES, x);
            lesson.add_labels(&[cells::channel::U, cells::channel::V].map(|channel| cells.value(channel, x)));
            lesson.add_labels(&step);
            let of_match = [anchors::channel::U, anchors::channel::V, anchors::channel::PRESENT];
            lesson.add_labels(&of_match.map(|channel| anchors.value(channel, x)));
            lesson.add_labels(&pixel.map(|at| ((at % CELL) as f32 - 1.5) / CELL as f32));
            lesson.end_record(self, pixel);
        }
        lesson
    }

    /// As [`Repairer::repair_early`] sees the example, at half size.
    pub fn for_early_mender(&self) -> Lesson {
        let ([mut own, mut true_one], mut occlusion) = <([Halved; 2], Plane<u8>)>::default();
        own.load(self.frames, self.flow, self.matches, Simd::detect());
        true_one.load(self.frames, self.truth, &[], Simd::detect());
        halve(self.occlusion, &mut occlusion, Simd::detect());
        let (frames, occlusion) = (own.frames.each_ref().map(Plane::view), occlusion.view());
        let (matches, flow, truth) = (&own.matches, &own.flow, &true_one.flow);
        Example { frames, matches, flow, truth, occlusion, seed: self.seed }.for_mender()
    }

    /// Asks about one row of each tile, if it has a choice to make.
    pub fn for_chooser(&self, reach: usize, threshold: f32) -> Lesson {
        let (mut texels, mut tile, mut lesson) = <(Texels, Box<Tile>, Lesson)>::default();
        let ((width, height), simd) = (self.flow.size(), Simd::detect());
        texels.load(self.frames, simd);
        texels.measure(self.flow, simd);
        let round = Round { texels: &texels, flow: self.flow, reach: reach as isize };
        for (left, top) in
            (0..height).step_by(TILE).flat_map(|top| (0..width).step_by(TILE).map(move |left| (left, top)))
        {
            let row = random_bits(self.seed, left as u64, top as u64) as usize % TILE.min(height - top);
            let corner = [left as isize, top as isize];
            dispatch!(level(simd), simd => if round.boundary_rows(simd, corner, threshold).contains(&row) {
                tile.measure(simd, round, corner, row..row + 1);
                let mut cues = [[i32x16::splat(simd, 0); _]; RIVALS];
                let changes = tile.cues(simd, round, row, &mut cues);
                for (x, lane) in (left..width).zip(RIM..RIM + TILE) {
                    for words in &cues {
                        let cue = |index: usize| (words[index / 2][lane] >> (index % 2 * 16)) as i16;
                        lesson.add_values((0..RIVAL_CUES).map(|index| f32::from(cue(index)) * STEP));
                    }
                    lesson.add_labels(changes.map(|change| change.map(|part| part[lane])).as_flattened());
                    lesson.end_record(self, [x, top + row]);
                }
            });
        }
        lesson
    }

    pub fn for_judge(&self, backward: &FlowField) -> Lesson {
        let (mut judge, mut lesson) = (Judge::default(), Lesson::default());
        let (of_cells, of_pixels) = judge.measure(self.frames, [self.flow, backward], self.matches);
        let of_cells = filled(&of_cells, of_cells.survey.size(), CELL_CUES);
        let of_pixels = filled(&of_pixels, self.flow.size(), PIXEL_CUES);
        for ([x, y], pixel) in self.cells() {
            lesson.add_cues(of_cells.row(y), CELL_CUES, x);
            lesson.add_cues(of_pixels.row(pixel[1]), PIXEL_CUES, pixel[0]);
            lesson.end_record(self, pixel);
        }
        lesson
    }

    pub fn for_referee(&self, rival: (&FlowField, &[Match])) -> Lesson {
        let (mut case, mut lesson) = (Case::default(), Lesson::default());
        case.measure(self.frames, [(self.flow, self.matches), rival], Simd::detect());
        let cues = filled(&case, case.size(), CASE_CUES);
        for ([x, y], pixel) in self.cells() {
            lesson.add_cues(cues.row(y), CASE_CUES, x);
            lesson.add_labels(&rival.0.at(pixel[0], pixel[1]));
            lesson.end_record(self, pixel);
        }
        lesson
    }

    /// The flow after a referee with these layers.
    pub fn fused(&self, layers: &[Layer], rival: (&FlowField, &[Match])) -> FlowField {
        let mut flow = self.flow.clone();
        let own = (&mut flow, &mut self.matches.to_vec());
        Referee::default().fuse_with(layers, self.frames, own, rival).expect("an example has one size");
        flow
    }

    /// The occlusion and the confidence by a judge with these layers.
    pub fn judged(
        &self,
        layers: &[Layer],
        backward: &FlowField,
    ) -> Result<(Plane<u8>, Plane<f32>), LayoutError> {
        let (mut occlusion, mut confidence) = Default::default();
        Judge::default().judge_with(
            layers,
            self.frames,
            [self.flow, backward],
            self.matches,
            &mut occlusion,
            &mut confidence,
        )?;
        Ok((occlusion, confidence))
    }
}
