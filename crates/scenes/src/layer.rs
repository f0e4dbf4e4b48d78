//! One moving cut-out of a scene.

use crate::motion::{Affine, Motion, Swing};
use crate::shape::Shape;
use crate::texture::{Colour, Texture};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub shape: Shape,
    /// The shape's centre in the layer's own coordinates, so that two shapes can move as one.
    pub offset: [f64; 2],
    pub texture: Texture,
    pub motion: Motion,
    /// The width of its blur, in units of the frame's longer side.
    pub defocus: f64,
    /// The depth to which the rim is darkened, which makes a cut-out look round.
    pub rim: f64,
}

impl Layer {
    pub fn new(shape: Shape, texture: Texture, swing: Swing) -> Self {
        Self { shape, offset: [0.0; 2], texture, motion: Motion::Swing(swing), defocus: 0.0, rim: 0.0 }
    }

    pub fn in_frame(&self, t: usize, size: (usize, usize)) -> Placed<'_> {
        let to_layer = self.motion.pose(t, size).inverse();
        // The footprint ignores zoom, so that a point keeps its colour from frame to frame.
        let footprint = (1.0 / size.0.max(size.1) as f64).hypot(self.defocus);
        Placed {
            layer: self,
            to_layer,
            to_next: self.motion.pose(t + 1, size).after(&to_layer),
            footprint,
            reach_squared: (self.shape.reach() + 2.0 * footprint).powi(2),
        }
    }
}

/// A layer as it stands in one frame. Its methods take points in pixels.
pub(crate) struct Placed<'a> {
    layer: &'a Layer,
    to_layer: Affine,
    to_next: Affine,
    footprint: f64,
    reach_squared: f64,
}

impl Placed<'_> {
    #[inline]
    fn distance(&self, point: [f64; 2]) -> f64 {
        let [x, y] = self.to_layer.apply(point);
        let [x, y] = [x - self.layer.offset[0], y - self.layer.offset[1]];
        if x * x + y * y > self.reach_squared { f64::INFINITY } else { self.layer.shape.distance([x, y]) }
    }

    pub fn contains(&self, point: [f64; 2]) -> bool {
        self.distance(point) < 0.0
    }

    /// Where the layer carries a point by the next frame.
    pub fn carry(&self, point: [f64; 2]) -> [f64; 2] {
        self.to_next.apply(point)
    }

    /// The layer's colour and the share of the pixel that it covers, if any.
    #[inline]
    pub fn paint(&self, point: [f64; 2]) -> Option<(Colour, f32)> {
        let depth = -self.distance(point);
        let cover = (0.5 + depth / (1.3 * self.footprint)).min(1.0) as f32;
        (cover > 0.0).then(|| {
            let rim = self.layer.rim;
            let outward = if depth < rim && rim > 0.0 { (1.0 - depth / rim).min(1.0) as f32 } else { 0.0 };
            let colour = self.layer.texture.colour(self.to_layer.apply(point), self.footprint);
            (colour.map(|value| value * (1.0 - 0.4 * outward * outward)), cover)
        })
    }
}
