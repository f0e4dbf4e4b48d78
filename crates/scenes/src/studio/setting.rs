//! The kinds of scene.

use crate::noise::Dice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    /// The camera drives between walls, and few things move.
    Street,
    /// Large things that move and cover each other fill the picture.
    CloseUp,
    /// A close-up of things too fast for the shutter, often in smoke. Much of its flow cannot be found.
    Brawl,
    /// Things of all sizes, some way off.
    Outdoors,
    /// Bare, rigid walls and a few things, filmed slowly with a poor camera.
    Room,
}

impl Setting {
    pub fn any(dice: &mut Dice) -> Self {
        match dice.bits() % 16 {
            0..=3 => Self::Street,
            4..=7 => Self::CloseUp,
            8 | 9 => Self::Brawl,
            10..=12 => Self::Outdoors,
            _ => Self::Room,
        }
    }

    pub fn is_close(self) -> bool {
        matches!(self, Self::CloseUp | Self::Brawl)
    }

    /// The bounds of a usual speed, in pixels.
    pub fn paces(self) -> [f64; 2] {
        match self {
            Self::Brawl => [20.0, 80.0],
            Self::Room => [1.0, 30.0],
            _ => [1.0, 60.0],
        }
    }
}
