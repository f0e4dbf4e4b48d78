//! The kinds of scene. A pair of numbers bounds a random one, and a single one from 0 to 1 is a chance.

use crate::noise::Dice;

#[derive(Clone, Copy, Debug)]
pub(super) enum Thing {
    Card,
    Crate,
    Figure,
    Panel,
    Pole,
    Screen,
    Veil,
}
use Thing::*;

/// A thing, and the bounds of half its size in pixels of a frame 512 wide.
type Role = (Thing, [f64; 2]);

const CARD: Role = (Card, [12.0, 150.0]);
const SPECK: Role = (Card, [3.0, 16.0]);
const CRATE: Role = (Crate, [15.0, 110.0]);
const CAR: Role = (Crate, [25.0, 130.0]);
const WALKER: Role = (Figure, [12.0, 70.0]);
const FIGURE: Role = (Figure, [15.0, 110.0]);
const ACTOR: Role = (Figure, [50.0, 260.0]);
const GIANT: Role = (Figure, [100.0, 300.0]);
const PANEL: Role = (Panel, [30.0, 160.0]);
const POLE: Role = (Pole, [25.0, 200.0]);
const SCREEN: Role = (Screen, [25.0, 120.0]);
const VEIL: Role = (Veil, [30.0, 200.0]);

#[derive(Debug)]
pub(super) struct Setting {
    /// The camera drives between walls, and things are no larger than cars.
    pub is_street: bool,
    /// The scenery never bends.
    pub is_rigid: bool,
    /// A usual speed, in pixels.
    pub pace: [f64; 2],
    /// The camera's pace over that.
    pub camera_pace: f64,
    pub camera_stands: f64,
    /// If it does not stand, it travels as well as turns.
    pub camera_travels: f64,
    /// Multiplies the chances of heavy noise, of a sensor's pattern and of a codec.
    pub poorness: f64,
    /// The chance of motion blur, and the share of the time that the shutter is open.
    pub shutter: (f64, [f64; 2]),
    /// The share of the surfaces that have no texture at all.
    pub bareness: [f64; 2],
    pub steady_light: f64,
    /// Shadows of things out of sight slide over the floor, and over a wall.
    pub dapples: [f64; 2],
    pub smoke: f64,
    pub things: [f64; 2],
    /// Each role, and how many things in 16 have it.
    roles: &'static [(Role, usize)],
    /// The share of the things that move.
    pub liveliness: [f64; 2],
    /// A thing's speed over the pace.
    pub haste: [f64; 2],
    /// Multiplies the swing of limbs.
    pub agility: f64,
    pub thing_stands: f64,
    pub thing_bends: f64,
    pub thing_casts_shadow: f64,
    /// The share of the light that such a shadow takes at most, and the least width of its edge over its radius.
    pub hardest_shadow: [f64; 2],
}

/// Things of all sizes, some way off.
const OUTDOORS: Setting = Setting {
    is_street: false,
    is_rigid: false,
    pace: [1.0, 60.0],
    camera_pace: 1.0,
    camera_stands: 0.15,
    camera_travels: 0.75,
    poorness: 1.0,
    shutter: (0.35, [0.12, 0.6]),
    bareness: [0.0, 0.0],
    steady_light: 0.3,
    dapples: [0.0, 0.0],
    smoke: 0.0,
    things: [3.0, 24.0],
    roles: &[(CARD, 5), (CRATE, 2), (FIGURE, 3), (POLE, 2), (SCREEN, 1), (SPECK, 2), (VEIL, 1)],
    liveliness: [0.0, 1.3],
    haste: [0.15, 1.6],
    agility: 1.0,
    thing_stands: 0.3,
    thing_bends: 0.8,
    thing_casts_shadow: 0.3,
    hardest_shadow: [0.92, 0.03],
};

/// Few things move.
const STREET: Setting = Setting {
    is_street: true,
    things: [6.0, 24.0],
    roles: &[(CAR, 4), (CARD, 1), (CRATE, 2), (FIGURE, 3), (POLE, 2), (SCREEN, 1), (SPECK, 2), (VEIL, 1)],
    liveliness: [-0.3, 0.4],
    thing_stands: 0.85,
    ..OUTDOORS
};

/// Large things that move and cover each other fill the picture.
const CLOSE_UP: Setting = Setting {
    dapples: [0.4, 0.15],
    smoke: 0.2,
    things: [8.0, 24.0],
    roles: &[(CARD, 4), (CRATE, 2), (ACTOR, 3), (FIGURE, 1), (POLE, 2), (SCREEN, 1), (SPECK, 2), (VEIL, 1)],
    liveliness: [0.4, 1.3],
    haste: [0.3, 3.0],
    thing_casts_shadow: 0.55,
    ..OUTDOORS
};

/// A close-up of things too fast for the camera and its shutter. Much of its flow cannot be found.
const BRAWL: Setting = Setting {
    pace: [20.0, 80.0],
    camera_pace: 0.3,
    shutter: (0.85, [0.3, 0.6]),
    smoke: 0.5,
    things: [6.0, 16.0],
    roles: &[(CARD, 3), (CRATE, 2), (GIANT, 2), (ACTOR, 3), (FIGURE, 1), (POLE, 2), (SPECK, 2), (VEIL, 1)],
    liveliness: [0.7, 1.3],
    ..CLOSE_UP
};

/// On a bare wall, a hard shadow could not be told from a plain part of the thing that casts it.
const SOFT_SHADOW: [f64; 2] = [0.4, 0.25];

/// Bare walls and a few things, filmed slowly with a poor camera.
const ROOM: Setting = Setting {
    is_rigid: true,
    pace: [1.0, 30.0],
    camera_stands: 0.4,
    camera_travels: 0.45,
    poorness: 4.0,
    bareness: [-0.3, 0.8],
    steady_light: 0.7,
    things: [1.0, 14.0],
    roles: &[(PANEL, 3), (CARD, 3), (CRATE, 3), (ACTOR, 2), (FIGURE, 2), (POLE, 1), (SPECK, 2)],
    liveliness: [0.2, 1.3],
    thing_bends: 0.3,
    hardest_shadow: SOFT_SHADOW,
    ..OUTDOORS
};

/// Small figures swing their limbs and balls fly, before a camera that hardly moves.
const SQUARE: Setting = Setting {
    is_rigid: true,
    pace: [2.0, 14.0],
    camera_pace: 0.5,
    camera_stands: 0.6,
    camera_travels: 0.2,
    poorness: 2.0,
    bareness: [-0.1, 0.4],
    steady_light: 0.8,
    things: [5.0, 24.0],
    roles: &[(WALKER, 10), (SPECK, 3), (CRATE, 1), (POLE, 1), (SCREEN, 1)],
    liveliness: [0.7, 1.3],
    haste: [0.4, 1.6],
    agility: 1.8,
    hardest_shadow: SOFT_SHADOW,
    ..OUTDOORS
};

impl Setting {
    pub fn any(dice: &mut Dice) -> &'static Self {
        dice.pick(&[(&STREET, 4), (&CLOSE_UP, 4), (&BRAWL, 2), (&OUTDOORS, 2), (&SQUARE, 2), (&ROOM, 2)])
    }

    pub fn any_role(&self, dice: &mut Dice) -> Role {
        dice.pick(self.roles)
    }
}
