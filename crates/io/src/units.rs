use std::{fmt, str::FromStr};

use pgmflow_core::Match;

use crate::error::{Error, Result};

/// What the coordinates of matches or points count. Learned matchers often give shares of the frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Units {
    /// Pixel centres have whole coordinates.
    #[default]
    Pixels,
    /// From 0 at the frame's left or top edge to 1 at the other.
    ZeroToOne,
    /// From -1 at the frame's left or top edge to 1 at the other.
    MinusOneToOne,
}

impl Units {
    /// All units.
    pub const ALL: &[Self] = &[Self::Pixels, Self::ZeroToOne, Self::MinusOneToOne];

    /// `pixels`, `0..1` or `-1..1`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pixels => "pixels",
            Self::ZeroToOne => "0..1",
            Self::MinusOneToOne => "-1..1",
        }
    }

    /// What points in a frame of this size seem to be in. As pixels, normalised ones would nearly all
    /// crowd into the frame's first pixel.
    pub fn guess(points: impl IntoIterator<Item = [f32; 2]>, (width, height): (usize, usize)) -> Self {
        /// Matchers extrapolate a little past the edges.
        const SLACK: f32 = 0.1;
        let (mut all, mut small, mut negative, mut has_fraction) = (0, 0, 0, false);
        for [x, y] in points.into_iter().filter(|point| point.iter().all(|value| value.is_finite())) {
            all += 1_usize;
            if x.abs().max(y.abs()) <= 1.0 + SLACK {
                small += 1_usize;
                negative += usize::from(x.min(y) < -SLACK);
                has_fraction |= x.fract() != 0.0 || y.fract() != 0.0;
            }
        }
        if width.max(height) <= 4 || !has_fraction || 10 * small < 8 * all {
            Self::Pixels
        } else if 10 * negative > small {
            Self::MinusOneToOne
        } else {
            Self::ZeroToOne
        }
    }

    /// A point of these units, in the pixels of a frame of this size.
    pub fn point_to_pixels(self, [x, y]: [f32; 2], (width, height): (usize, usize)) -> [f32; 2] {
        [(x, width), (y, height)].map(|(value, side)| match self {
            Self::Pixels => value,
            Self::ZeroToOne => value * side as f32 - 0.5,
            Self::MinusOneToOne => (value + 1.0) / 2.0 * side as f32 - 0.5,
        })
    }

    /// [`point_to_pixels`](Self::point_to_pixels) for both ends of a match, which keeps its weight.
    pub fn match_to_pixels(self, pair: Match, size: (usize, usize)) -> Match {
        let [first, second] = [pair.first(), pair.second()].map(|point| self.point_to_pixels(point, size));
        Match::new(first, second).with_weight(pair.weight())
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Units {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|units| units.name() == name).ok_or_else(|| {
            Error::unsupported(format!("unknown units `{name}`; the valid names are pixels, 0..1, -1..1"))
        })
    }
}
