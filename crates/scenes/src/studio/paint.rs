//! The colour of a surface, and the light on it.

use std::f64::consts::TAU;

use super::setting::Setting;
use super::swatch::{self, Swatches};
use crate::noise::Dice;
use crate::texture::Colour;

/// A swatch as it is laid on a surface.
#[derive(Clone, Copy, Debug)]
struct Coat {
    swatch: usize,
    to_texels: [[f32; 3]; 2],
    density: f32,
    contrast: f32,
}

impl Coat {
    fn new(dice: &mut Dice, density: f64, contrast: f64) -> Self {
        let angle = if dice.chance(0.6) { (dice.bits() % 4) as f64 * TAU / 4.0 } else { dice.within(TAU) };
        let ((sin, cos), stretch) =
            (angle.sin_cos(), if dice.chance(0.25) { dice.log_between(0.1, 1.0) } else { 1.0 });
        let mut row =
            |x: f64, y: f64| [density * x, density * y, dice.within(128.0)].map(|value| value as f32);
        let to_texels = [row(cos * stretch, sin * stretch), row(-sin, cos)];
        let swatch = dice.bits() as usize % swatch::COUNT;
        Self { swatch, to_texels, density: density as f32, contrast: contrast as f32 }
    }

    #[inline]
    fn texel(&self, swatches: &Swatches, [s, t]: [f32; 2], footprint: f32) -> [f32; 4] {
        let point = self.to_texels.map(|[a, b, c]| a * s + b * t + c);
        swatches.grains[self.swatch]
            .blurred(point, footprint * self.density)
            .map(|value| value * self.contrast)
    }
}

/// What the colours of one scene have in common.
#[derive(Clone, Copy, Debug)]
pub(super) struct Palette {
    light: Colour,
    vividness: f64,
    contrast: f64,
    /// The share of the surfaces that have next to no texture.
    plainness: f64,
    /// The share that have none at all.
    bareness: f64,
    /// How much the light on a surface changes between the frames.
    flicker: f64,
}

impl Palette {
    pub fn new(dice: &mut Dice, setting: &Setting) -> Self {
        let level = if dice.chance(0.12) { dice.between(20.0, 55.0) } else { dice.between(55.0, 145.0) };
        Self {
            light: [0.18, 0.05, 0.18].map(|tint| (level * (1.0 + dice.within(tint))) as f32),
            vividness: dice.log_between(0.05, 0.5),
            contrast: dice.log_between(0.16, 0.65),
            plainness: if dice.chance(0.12) { 0.7 } else { 0.12 },
            bareness: dice.between(setting.bareness[0], setting.bareness[1]),
            flicker: if dice.chance(setting.steady_light) { 0.0 } else { dice.log_between(0.003, 0.08) },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Paint {
    colour: Colour,
    /// Fine and broad texture.
    coats: [Coat; 2],
    tint: f32,
    /// Shadows or reflections, which slide over the surface.
    sheen: Option<(Coat, [f32; 2])>,
    /// The second frame's light over the first's.
    relight: f32,
}

impl Paint {
    /// For a surface on which a pixel is `pixel` units wide.
    pub fn new(dice: &mut Dice, palette: &Palette, pixel: f64) -> Self {
        let shade = if dice.chance(0.05) { dice.between(2.0, 3.5) } else { dice.log_between(0.4, 1.5) };
        let contrast = palette.contrast
            * if dice.chance(palette.plainness) { dice.log_between(0.003, 0.3) } else { 1.0 };
        let mut coat = |[coarsest, finest]: [f64; 2], contrast: f64| {
            let (density, share) = (dice.log_between(coarsest, finest), dice.log_between(0.25, 1.5));
            Coat::new(dice, density / pixel, contrast * share)
        };
        let coats = [coat([0.6, 1.8], 0.5 * contrast), coat([0.15, 0.8], contrast.max(0.02))];
        let sheen = coat([0.05, 0.5], 0.15);
        let slide = [(); 2].map(|()| (dice.within(1.0) * dice.log_between(1.0, 25.0) * pixel) as f32);
        let mut paint = Self {
            colour: palette
                .light
                .map(|value| value * (shade * (1.0 + dice.within(palette.vividness))) as f32),
            coats,
            tint: (palette.vividness * dice.between(0.2, 1.2)) as f32,
            sheen: dice.chance(3.0 * palette.flicker).then_some((sheen, slide)),
            relight: (1.0 + dice.within(palette.flicker)) as f32,
        };
        if dice.chance(0.08) {
            // A pattern of hues that are nearly equally light.
            paint = Self { tint: 4.0 * paint.tint, ..paint.faded(0.25) };
        }
        if dice.chance(palette.bareness) { paint.faded(0.0) } else { paint }
    }

    /// With this share of its texture.
    pub fn faded(self, share: f64) -> Self {
        Self { coats: self.coats.map(|coat| Coat { contrast: share as f32 * coat.contrast, ..coat }), ..self }
    }

    /// Lacquer or glass: faint in itself, under a strong reflection that slides by up to `slide` pixels.
    pub fn glossy(self, dice: &mut Dice, pixel: f64, slide: f64) -> Self {
        let (density, contrast) = (dice.log_between(0.1, 0.8), dice.log_between(0.04, 0.4));
        let sheen = (
            Coat::new(dice, density / pixel, contrast),
            [1.0, 0.4].map(|share| dice.within(share * slide * pixel) as f32),
        );
        Self { sheen: Some(sheen), ..self.faded(dice.log_between(0.1, 1.0)) }
    }

    /// Under the broad shadows of things out of sight, which slide by up to `slide` pixels.
    pub fn dappled(self, dice: &mut Dice, pixel: f64, slide: f64) -> Self {
        let (density, contrast) = (dice.log_between(0.03, 0.25), dice.between(0.15, 0.5));
        let coat = Coat::new(dice, density / pixel, contrast);
        Self { sheen: Some((coat, [(); 2].map(|()| dice.within(slide * pixel) as f32))), ..self }
    }

    pub fn shaded(self, factor: f64) -> Self {
        Self { colour: self.colour.map(|value| value * factor as f32), ..self }
    }

    #[inline]
    pub fn colour(&self, swatches: &Swatches, point: [f32; 2], footprint: f32, t: usize) -> Colour {
        let fine = self.coats[0].texel(swatches, point, footprint);
        let broad = self.coats[1].texel(swatches, point, footprint);
        let mut light = (1.0 + fine[0]).max(0.1) * (1.0 + broad[0]).max(0.1) * [1.0, self.relight][t];
        if let Some((coat, [x, y])) = &self.sheen {
            let moved = [point[0] + t as f32 * x, point[1] + t as f32 * y];
            light *= (1.0 + coat.texel(swatches, moved, footprint)[0]).max(0.1);
        }
        let [red, blue] = [1, 2].map(|c| self.tint * (fine[c] + broad[c]));
        let tints = [1.0 + red, 1.0 - 0.4 * (red + blue), 1.0 + blue];
        std::array::from_fn(|c| self.colour[c] * light * tints[c].max(0.0))
    }
}
