//! Which part of its plane a sheet fills.

use super::swatch::Swatches;

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Holes {
    #[default]
    None,
    /// As in foliage: bumps of this size are cut out where they rise over a level.
    Gaps { size: f32, level: f32 },
    /// Only bars are left, one in each period along each axis.
    Bars { periods: [f32; 2], half_width: f32 },
    /// As in writing: only winding strokes are left, between bumps of this size.
    Strokes { size: f32, half_width: f32 },
}

/// A box with round corners, a ragged edge and holes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outline {
    pub half: [f32; 2],
    pub rounding: f32,
    /// The height and the length of the bumps along the edge.
    pub ragged: Option<[f32; 2]>,
    pub holes: Holes,
    /// Tells the bumps of two outlines apart.
    pub phase: f32,
}

impl Outline {
    pub fn plain(half: [f64; 2]) -> Self {
        Self { half: half.map(|value| value as f32), ..Self::default() }
    }

    /// With 1 the short sides are half circles.
    pub fn rounded(self, share: f64) -> Self {
        Self { rounding: share as f32 * self.half[0].min(self.half[1]), ..self }
    }

    /// No point lies further out along each axis.
    pub fn reach(&self) -> [f32; 2] {
        self.half.map(|half| half + self.ragged.map_or(0.0, |[height, _]| 3.0 * height))
    }

    /// Negative inside.
    #[inline]
    pub fn distance(&self, swatches: &Swatches, [s, t]: [f32; 2]) -> f32 {
        let (x, y) = (s.abs() - self.half[0] + self.rounding, t.abs() - self.half[1] + self.rounding);
        let mut distance =
            (x.max(0.0).powi(2) + y.max(0.0).powi(2)).sqrt() + x.max(y).min(0.0) - self.rounding;
        let bump = |size: f32| swatches.crags.sample([s, t].map(|at| at * 32.0 / size + self.phase), 0);
        if let Some([height, length]) = self.ragged {
            distance += height * bump(length)[0];
        }
        match self.holes {
            Holes::None => distance,
            Holes::Gaps { size, level } => distance.max(0.25 * size * (bump(size)[1] - level)),
            Holes::Strokes { size, half_width } => {
                distance.max(0.25 * size * bump(size)[1].abs() - half_width)
            }
            Holes::Bars { periods, half_width } => {
                let off = |at: f32, period: f32| (at.abs() % period - period / 2.0).abs();
                distance.max(off(s, periods[0]).min(off(t, periods[1])) - half_width)
            }
        }
    }
}
