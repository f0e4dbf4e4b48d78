//! Occlusion and confidence: a network over the cells gives context to a small one on each pixel.

use fearless_simd::{Simd, dispatch, prelude::*};
use pgmflow_core::support::{BAND_ROWS, F32s, LANES, Pool, level};
use pgmflow_core::{FlowField, LayoutError, Match, Plane, View};
use rayon::prelude::*;

use crate::cells::CELL;
use crate::curves::sigmoid;
use crate::grid::{Grid, Row, RowKernel};
use crate::intake::{check_frames, finite};
use crate::layer::{Finish, Layer, Linear};
use crate::packed::Packed;
use crate::signs::{CELL_CUES, CellCues, PIXEL_CUES, PixelCues, Signs};
use crate::survey::Survey;
use crate::unet::UNet;
use crate::weights;

/// Under a half, since a mask serves best, by its F1, if it takes in the doubtful pixels too.
const HIDDEN_FROM: f32 = 0.3;

/// The frames cannot bear out the vector of a hidden pixel, so it loses this share of its confidence.
const UNSEEN_DOUBT: f32 = 0.05;

/// Says which pixels are hidden, and how likely each vector is to be right. Reuses its scratch memory.
#[derive(Debug, Default)]
pub struct Judge {
    simd: pgmflow_core::Simd,
    survey: Survey,
    signs: Signs,
    net: UNet,
    context: Grid,
    /// A row of cues, of hidden units and of answers.
    lines: Pool<([Grid; 3], Packed)>,
}

impl Judge {
    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: pgmflow_core::Simd) {
        self.simd = simd;
    }

    /// Takes grey or RGB frames, the flow from the first to the second and back, and the first flow's matches.
    /// Writes 255 to `occlusion` where a pixel of the first frame cannot be seen in the second and 0 elsewhere, and
    /// to `confidence` the chance that its vector is within 1 px. That is 0 where the vector is unknown, and
    /// everywhere if there are no matches.
    pub fn judge(
        &mut self,
        frames: [View<'_, u8>; 2],
        flows: [&FlowField; 2],
        matches: &[Match],
        occlusion: &mut Plane<u8>,
        confidence: &mut Plane<f32>,
    ) -> Result<(), LayoutError> {
        self.judge_with(&weights::JUDGE, frames, flows, matches, occlusion, confidence)
    }

    pub(crate) fn judge_with(
        &mut self,
        layers: &[Layer],
        frames: [View<'_, u8>; 2],
        [forward, backward]: [&FlowField; 2],
        matches: &[Match],
        occlusion: &mut Plane<u8>,
        confidence: &mut Plane<f32>,
    ) -> Result<(), LayoutError> {
        check_frames(frames, forward)?;
        check_frames(frames, backward)?;
        let [network @ .., hidden_layer, last_layer] = layers else { panic!("the weights are tested") };
        let ((width, height), flow, simd) = (forward.size(), finite(forward), self.simd);
        self.measure(frames, [&flow, &finite(backward)], matches);
        let Self { survey, signs, net, context, lines, .. } = self;
        net.run(network, &CellCues { survey, signs }, (survey.size(), CELL_CUES), context, simd);

        occlusion.reshape(width, height, 1);
        confidence.reshape(width, height, 1);
        let prepare = |(lines, _): &mut ([Grid; 3], Packed)| {
            let channels = [PIXEL_CUES, hidden_layer.outputs, last_layer.outputs];
            lines.iter_mut().zip(channels).for_each(|(line, channels)| line.reshape((width, 1), channels));
        };
        lines.provide(prepare);
        let cues = PixelCues { signs, first: &survey.cells.lumas[0], flow: &flow };
        let masks = occlusion.as_mut_slice().par_chunks_mut(BAND_ROWS * width);
        let bands = masks.zip(confidence.as_mut_slice().par_chunks_mut(BAND_ROWS * width));
        bands.enumerate().for_each(|(band, (masks, chances))| {
            lines.with(|scratch| {
                prepare(scratch);
                let (lines, packed) = scratch;
                let rows = masks.chunks_exact_mut(width).zip(chances.chunks_exact_mut(width));
                dispatch!(level(simd), simd => for (y, (mask, chances)) in (band * BAND_ROWS..).zip(rows) {
                    cues.fill(simd, y, lines[0].row_mut(0));
                    answer(simd, [hidden_layer, last_layer], context.row(y / CELL), lines, packed);
                    let answers = lines[2].row(0);
                    for (out, &chance) in mask.iter_mut().zip(answers.line(0)) {
                        *out = if chance > HIDDEN_FROM { 255 } else { 0 };
                    }
                    for ((out, &chance), &vector) in chances.iter_mut().zip(answers.line(1)).zip(forward.row(y)) {
                        *out = if FlowField::is_known(vector) && !matches.is_empty() { chance } else { 0.0 };
                    }
                });
            });
        });
        Ok(())
    }

    /// The flows must be finite.
    pub(crate) fn measure<'a>(
        &'a mut self,
        frames: [View<'_, u8>; 2],
        flows: [&'a FlowField; 2],
        matches: &[Match],
    ) -> (CellCues<'a>, PixelCues<'a>) {
        self.survey.measure(frames, flows[0], matches, self.simd);
        self.survey.cells.lumas[0].stack(self.simd);
        self.signs.measure(&self.survey.cells.lumas, flows, self.simd);
        let (survey, signs) = (&self.survey, &self.signs);
        (CellCues { survey, signs }, PixelCues { signs, first: &survey.cells.lumas[0], flow: flows[0] })
    }
}

#[inline(always)]
fn answer<S: Simd>(
    simd: S,
    layers: [&Layer; 2],
    context: Row<'_>,
    [cues, hidden, answers]: &mut [Grid; 3],
    packed: &mut Packed,
) {
    layers[0].apply(simd, packed.of_row(simd, cues.row(0)), &mut hidden.row_mut(0), InContext(context));
    layers[1].apply(simd, packed.of_row(simd, hidden.row(0)), &mut answers.row_mut(0), Linear);
    let mut row = answers.row_mut(0);
    for x in row.vectors() {
        let (hidden, right) = (sigmoid(row.read().at(simd, 0, x)), sigmoid(row.read().at(simd, 1, x)));
        row.set(0, x, hidden);
        row.set(1, x, right * (hidden * -UNSEEN_DOUBT + 1.0));
    }
}

/// Adds to each pixel the value of its cell in this row, and rectifies.
struct InContext<'a>(Row<'a>);

impl<S: Simd> Finish<S> for InContext<'_> {
    #[inline(always)]
    fn of(&self, sum: F32s<S>, channel: usize, x: usize) -> F32s<S> {
        let mut values = [[0.0; CELL]; LANES / CELL];
        for (index, cell) in values.iter_mut().enumerate() {
            *cell = [self.0.value(channel, x / CELL + index); CELL];
        }
        (sum + F32s::from_slice(sum.simd, values.as_flattened())).max(0.0)
    }
}
