//! What each cell shows by itself, and how far the camera's motion can be trusted.

use pgmflow_core::support::apart;

use crate::evidence::{Cell, Evidence, NOISE_FLOOR};

/// Another motion must fit this many times better than the camera's, beside the margin for noise.
const OWN_RATIO: f32 = 2.0;

/// Standing still against the camera needs this many times the margin.
const FIXED_PATTERN_MARGIN: f32 = 3.0;

/// The share of a sharp patch's texture that interpolation can cost. A look-alike more than `FAR` pixels
/// away may lie nearer to a whole pixel, and lose less.
const INTERPOLATION_LOSS: f32 = 0.08;
const FAR: f32 = 6.0;

/// The camera's motion fits up to this many times the noise plus this share of the texture.
const MISFIT: (f32, f32) = (6.0, 0.15);

/// A patch with less than this many times the noise as texture is flat.
const FLAT: f32 = 3.0;

/// The shares of unexplained cells at which trust is whole and gone: with the noise of textured cells, and
/// with that of the sensor alone.
const TRUST: [[f32; 2]; 2] = [[0.15, 0.35], [0.45, 0.6]];

/// A camera that zooms or rolls mostly travels too. Then the unexplained cells show parallax, and their plain
/// neighbours have it as well.
const TRAVELLING_TRUST: [[f32; 2]; 2] = [[0.08, 0.2], [0.35, 0.5]];

/// It does if its motion differs by this many pixels between two corners of the frame.
const TRAVELS: f32 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// Another motion fits better than the camera's, by more than noise could.
    Own,
    /// The camera's motion fits, and texture in two directions proves it.
    Camera,
    /// It fits, but so would others along a line.
    Line,
    /// It fits, but so would any.
    Flat,
    /// Nothing fits: the cell is hidden, or its motion was not found.
    Unknown,
    /// The camera's motion takes it out of the frame.
    Leaves,
}

/// The standard by which the cells of a pair are judged.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Standard {
    /// The cost that counts as noise.
    pub(crate) noise: f32,
    /// 1 if the camera's motion explains most of the frame, and 0 if it explains little. Then what remains
    /// of the costs is not noise but parallax and zoom, and faint matches are left alone.
    pub(crate) trust: f32,
    margin: f32,
}

impl Standard {
    pub(crate) fn new(evidence: &Evidence, margin: f32) -> Self {
        let trust = |noise: f32, [whole, gone]: [f32; 2]| {
            let standard = Self { noise, trust: 1.0, margin };
            let fails = |cell: &&Cell| matches!(standard.sign(cell), Sign::Own | Sign::Unknown);
            let unexplained =
                evidence.cells.iter().filter(fails).count() as f32 / evidence.cells.len() as f32;
            ((gone - unexplained) / (gone - whole)).clamp(0.0, 1.0)
        };
        let [first, last] = [0, evidence.cells.len() - 1].map(|corner| evidence.cells[corner].camera.flow);
        let shares = if apart(first, last) < TRAVELS { TRUST } else { TRAVELLING_TRUST };
        let (generous, strict) = (trust(evidence.noise, shares[0]), trust(evidence.sensor_noise, shares[1]));
        let noise = (evidence.noise * generous * generous).max(evidence.sensor_noise * strict);
        Self { noise: noise.max(NOISE_FLOOR), trust: generous.max(strict), margin }
    }

    pub(crate) fn sign(&self, cell: &Cell) -> Sign {
        let (own, camera, noise) = (cell.own(), cell.camera.cost, self.noise);
        let margin =
            self.margin * noise * if cell.may_be_fixed_pattern() { FIXED_PATTERN_MARGIN } else { 1.0 };
        let loss =
            if apart(own.flow, cell.camera.flow) > FAR { INTERPOLATION_LOSS * cell.texture } else { 0.0 };
        if !camera.is_finite() {
            Sign::Leaves
        } else if camera > OWN_RATIO * own.cost + loss + margin {
            Sign::Own
        } else if camera > MISFIT.0 * noise + MISFIT.1 * cell.texture {
            Sign::Unknown
        } else if cell.texture < FLAT * noise {
            Sign::Flat
        } else if cell.weakest < 0.5 * camera.max(noise) {
            Sign::Line
        } else {
            Sign::Camera
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::Fit;

    /// The standard if the camera's motion grows by `zoom` across the frame, and fails in `unexplained` of 100 cells.
    fn standard(zoom: f32, unexplained: usize) -> (f32, f32) {
        let mut evidence = Evidence::default();
        (evidence.noise, evidence.sensor_noise) = (4.0, 0.5);
        evidence.cells.extend((0..100).map(|index| {
            let flow = [5.0 + zoom * index as f32 / 99.0, 0.0];
            let camera = Fit { flow, cost: if index < unexplained { 90.0 } else { 1.0 }, ..Fit::NONE };
            Cell {
                texture: 100.0,
                camera,
                local: Fit { cost: 1.0, ..camera },
                matched: Fit::NONE,
                ..Cell::default()
            }
        }));
        let Standard { noise, trust, .. } = Standard::new(&evidence, 2.0);
        (noise, trust)
    }

    #[test]
    fn a_camera_that_travels_must_explain_more_than_one_that_pans() {
        assert_eq!([standard(0.0, 5), standard(10.0, 5)], [(4.0, 1.0); 2]);
        assert_eq!([standard(0.0, 20).0, standard(10.0, 20).0].map(|noise| noise > 2.0), [true, false]);
        assert_eq!([standard(0.0, 50).1, standard(10.0, 50).1].map(|trust| trust > 0.5), [true, false]);
    }
}
