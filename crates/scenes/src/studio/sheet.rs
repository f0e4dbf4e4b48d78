//! A flat cut-out in space, as the camera sees it in both frames.

use super::outline::Outline;
use super::paint::Paint;
use super::space::{Vector, inverse};
use super::swatch::Swatches;
use crate::noise::Dice;

type Matrix = [[f32; 3]; 3];

/// Smooth waves that distort the first frame's view of a sheet, so that it does not move rigidly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bend {
    /// Both in pixels.
    pub height: f32,
    pub length: f32,
    /// Whether there are finer waves on the waves, as on rock or foliage.
    pub is_rough: bool,
    /// How much of each axis the waves move. Relief moves along one line only.
    pub axes: [[f32; 2]; 2],
}

impl Bend {
    /// Of at most `height`, and never so steep that the sheet folds.
    pub fn new(dice: &mut Dice, height: f64, length: f64) -> Self {
        let (is_rough, (sin, cos)) = (dice.chance(0.35), dice.within(std::f64::consts::PI).sin_cos());
        let height = height.min(length * if is_rough { 0.035 } else { 0.06 }) * dice.log_between(0.15, 1.0);
        let across = dice.between(-1.0, 1.0).max(0.0);
        let axes = [[cos, sin], [-sin * across, cos * across]].map(|axis| axis.map(|part| part as f32));
        Self { height: height as f32, length: length as f32, is_rough, axes }
    }
}

/// How a sheet looks, wherever it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look {
    pub outline: Outline,
    pub paint: Paint,
    pub bend: Option<Bend>,
    /// The depth to which the rim is darkened, which makes a cut-out look round.
    pub rim: f32,
    /// Smoke and shadows have an opacity and a wide edge. The truth is that of what lies behind them.
    pub veil: Option<[f32; 2]>,
}

impl Look {
    pub fn new(outline: Outline, paint: Paint) -> Self {
        Self { outline, paint, bend: None, rim: 0.0, veil: None }
    }
}

/// Where a pixel's ray meets a sheet's plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub point: [f32; 2],
    pub depth: f32,
    /// The width of the pixel there.
    pub footprint: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Sheet {
    pub look: Look,
    /// For each frame, homogeneous.
    to_pixels: [Matrix; 2],
    from_pixels: [Matrix; 2],
}

impl Sheet {
    /// Takes, for each frame, the projections of the sheet's two axes and of its origin.
    pub fn new(look: Look, columns: [[Vector; 3]; 2]) -> Self {
        let narrow = |rows: [Vector; 3]| rows.map(|row| row.map(|value| value as f32));
        Self {
            look,
            to_pixels: columns.map(|columns| narrow([0, 1, 2].map(|row| columns.map(|column| column[row])))),
            from_pixels: columns.map(|columns| narrow(inverse(columns))),
        }
    }

    #[inline]
    pub fn hit(&self, swatches: &Swatches, [mut x, mut y]: [f32; 2], t: usize) -> Option<Hit> {
        if let (Some(Bend { height, length, is_rough, axes: [along, across] }), 0) = (self.look.bend, t) {
            let waves = if is_rough { &swatches.crags } else { &swatches.waves };
            let [a, b, ..] = waves.sample([x, y].map(|at| at * 32.0 / length + 7.0 * length), 0);
            x += height * (a * along[0] + b * across[0]);
            y += height * (a * along[1] + b * across[1]);
        }
        let rows = &self.from_pixels[t];
        let [s, r, nearness] = rows.map(|[a, b, c]| a * x + b * y + c);
        (nearness > 1e-6).then(|| {
            let depth = 1.0 / nearness;
            let point = [s * depth, r * depth];
            let step =
                |axis: usize| (0..2).map(|i| (rows[i][axis] - point[i] * rows[2][axis]).powi(2)).sum::<f32>();
            Hit { point, depth, footprint: depth * (0.5 * (step(0) + step(1))).sqrt() }
        })
    }

    /// The pixel at which frame `t` shows a point of the sheet, and its depth. `None` behind the camera.
    #[inline]
    pub fn project(&self, [s, r]: [f32; 2], t: usize) -> Option<([f32; 2], f32)> {
        let [x, y, depth] = self.to_pixels[t].map(|[a, b, c]| a * s + b * r + c);
        (depth > 0.05).then(|| ([x / depth, y / depth], depth))
    }

    /// The lowest and the highest coordinates that it may touch in frame `t`.
    pub fn bounds(&self, t: usize) -> [[f32; 2]; 2] {
        let [s, r] = self.look.outline.reach();
        let margin = 6.0 + self.look.bend.map_or(0.0, |bend| 3.0 * bend.height);
        let [mut low, mut high] = [[f32::MAX; 2], [f32::MIN; 2]];
        for corner in [[s, r], [-s, r], [s, -r], [-s, -r]] {
            let Some((pixel, _)) = self.project(corner, t) else { return [[f32::MIN; 2], [f32::MAX; 2]] };
            low = [0, 1].map(|axis| low[axis].min(pixel[axis] - margin));
            high = [0, 1].map(|axis| high[axis].max(pixel[axis] + margin));
        }
        [low, high]
    }
}
