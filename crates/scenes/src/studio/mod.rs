//! Pairs to train on: textured sheets in space, filmed by a travelling and imperfect camera.

mod cast;
mod film;
mod grain;
mod optics;
mod outline;
mod overlay;
mod paint;
mod setting;
mod sheet;
mod space;
mod stage;
mod swatch;

use pgmflow_core::{FlowField, Plane, View};

use crate::noise::{Dice, hash};
use optics::Optics;
use setting::Setting;
use stage::Stage;
use swatch::Swatches;

/// Makes any number of varied pairs with exact truth, quickly enough to train on.
///
/// A camera stands, pans, tracks or drives among floors, walls, boxes, foliage, fences and jointed figures, far off,
/// close up or in a bare room. Some surfaces are flat, repeating, glossy or dark, and some bend. Captions, fog,
/// shadows, defocus, motion blur, noise, a change of exposure and a codec spoil the frames. Unlike a
/// [`Scene`](crate::Scene)'s, a seed's pair may change in a later release.
///
/// ```
/// let take = pgmflow_scenes::Studio::new(0).shoot(96, 64, 7);
/// assert_eq!(take.first().size(), take.flow().size());
/// ```
#[derive(Debug)]
pub struct Studio {
    seed: u64,
    swatches: Swatches,
}

impl Studio {
    /// Draws the textures, which takes about a second. Studios of other seeds share none.
    pub fn new(seed: u64) -> Self {
        Self { seed, swatches: Swatches::new(seed) }
    }

    /// The pair of a number, on the calling thread. Speeds are in pixels, and suit frames of about
    /// 500 x 250. Panics if a side is zero.
    pub fn shoot(&self, width: usize, height: usize, number: u64) -> Take {
        let dice = &mut Dice(hash(hash(self.seed) ^ number));
        let setting = Setting::any(dice);
        let sheets = cast::dress(Stage::new(dice, setting, [width, height]), dice);
        let optics = Optics::new(dice, setting);
        let shots = [0, 1].map(|t| film::shoot(&sheets, &self.swatches, &optics.lens, [width, height], t));
        let (flow, occlusion) = film::truth(&sheets, &shots, &self.swatches);
        Take { frames: [0, 1].map(|t| optics.develop(&shots[t], t)), flow, occlusion }
    }
}

/// One pair of a [`Studio`].
#[derive(Clone, Debug)]
pub struct Take {
    frames: [Plane<u8>; 2],
    flow: FlowField,
    occlusion: Plane<u8>,
}

impl Take {
    /// The first frame, in RGB.
    pub fn first(&self) -> View<'_, u8> {
        self.frames[0].view()
    }

    /// The second frame, in RGB.
    pub fn second(&self) -> View<'_, u8> {
        self.frames[1].view()
    }

    /// The true flow. It is unknown where a surface passes the camera.
    pub fn flow(&self) -> &FlowField {
        &self.flow
    }

    /// 255 where a pixel of the first frame is hidden in the second or has left it, else 0.
    pub fn occlusion(&self) -> View<'_, u8> {
        self.occlusion.view()
    }
}
