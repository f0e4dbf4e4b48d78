//! Drawing a stack of layers, and its truth.

use pgmflow_core::{FlowField, Plane};
use rayon::prelude::*;

use crate::camera::Camera;
use crate::codec::compress;
use crate::layer::{Layer, Placed};
use crate::texture::Colour;

/// A clip of any length with exact truth. Its constructors panic if a side is zero.
///
/// Objects swing back and forth, so they stay near the frame however long the clip is; the pair
/// of frames 0 and 1 has the largest motion.
#[derive(Clone, Debug)]
pub struct Scene {
    size: (usize, usize),
    /// Back to front. The first one fills the plane.
    layers: Vec<Layer>,
    camera: Camera,
    /// The first layer that the scene is about.
    subject: usize,
}

impl Scene {
    pub(crate) fn from_layers(width: usize, height: usize, layers: Vec<Layer>, camera: Camera) -> Self {
        assert!(width > 0 && height > 0, "a scene cannot be empty");
        Self { size: (width, height), layers, camera, subject: 0 }
    }

    pub(crate) fn with_subject_from(self, layer: usize) -> Self {
        Self { subject: layer, ..self }
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// Frame `t`, in RGB.
    pub fn frame(&self, t: usize) -> Plane<u8> {
        let layers = self.placed(t);
        let mut picture = self.render(|pixel| composite(&layers, centre(pixel)));
        if self.camera.shutter > 0.0 {
            let flow = self.flow(t);
            picture = self.render(|[x, y]| self.camera.expose(&picture, [x, y], flow.at(x, y)));
        }
        let mut pixels = self.render(|[x, y]| self.camera.digitise(picture.row(y)[x], [x, y], t));
        if self.camera.compression > 0.0 {
            compress(&mut pixels, self.camera.compression);
        }
        Plane::from_vec(pixels.into_vec().into_flattened(), self.size.0, self.size.1, 3)
            .expect("three values a pixel")
    }

    /// The true flow from frame `t` to frame `t + 1`, known at every pixel.
    pub fn flow(&self, t: usize) -> FlowField {
        let layers = self.placed(t);
        let vectors = self.render(|pixel| {
            let from = centre(pixel);
            let to = layers[topmost(&layers, from)].carry(from);
            [0, 1].map(|axis| snap(to[axis] - from[axis]) as f32)
        });
        FlowField::from_vec(vectors.into_vec(), self.size.0, self.size.1).expect("one vector a pixel")
    }

    /// The [`flow`](Self::flow) of what the scene is about, and unknown elsewhere: the small things of some
    /// [`Footage`](crate::Footage), which a mean over the frame would hide. For other scenes it is all the flow.
    pub fn subject(&self, t: usize) -> FlowField {
        let (layers, mut flow) = (self.placed(t), self.flow(t));
        let is_behind = self.render(|pixel| topmost(&layers, centre(pixel)) < self.subject);
        let behind =
            flow.as_mut_slice().iter_mut().zip(is_behind.as_slice()).filter(|(_, is_behind)| **is_behind);
        behind.for_each(|(vector, _)| *vector = FlowField::UNKNOWN);
        flow
    }

    /// 255 where a pixel of frame `t` is hidden in frame `t + 1` or has left it, else 0.
    pub fn occlusion(&self, t: usize) -> Plane<u8> {
        let (layers, next) = (self.placed(t), self.placed(t + 1));
        let inside = |value: f64, side: usize| (-0.5..=side as f64 - 0.5).contains(&snap(value));
        self.render(|pixel| {
            let index = topmost(&layers, centre(pixel));
            let to = layers[index].carry(centre(pixel));
            let seen =
                inside(to[0], self.size.0) && inside(to[1], self.size.1) && topmost(&next, to) <= index;
            if seen { 0 } else { 255 }
        })
    }

    /// Where the surface that frame 0 shows at `point` lies in frame `t`, and whether it can be seen there.
    pub fn follow(&self, point: [f32; 2], t: usize) -> ([f32; 2], bool) {
        let from = point.map(f64::from);
        let index = topmost(&self.placed(0), from);
        let pose = |t| self.layers[index].motion.pose(t, self.size);
        let to = pose(t).apply(pose(0).inverse().apply(from)).map(snap);
        let inside = |value: f64, side: usize| (-0.5..=side as f64 - 0.5).contains(&value);
        let seen =
            inside(to[0], self.size.0) && inside(to[1], self.size.1) && topmost(&self.placed(t), to) <= index;
        (to.map(|value| value as f32), seen)
    }

    fn placed(&self, t: usize) -> Vec<Placed<'_>> {
        self.layers.iter().map(|layer| layer.in_frame(t, self.size)).collect()
    }

    fn render<T: Copy + Default + Send>(&self, value: impl Fn([usize; 2]) -> T + Sync) -> Plane<T> {
        let mut plane = Plane::new(self.size.0, self.size.1, 1);
        plane.as_mut_slice().par_chunks_mut(self.size.0).enumerate().for_each(|(y, row)| {
            row.iter_mut().enumerate().for_each(|(x, out)| *out = value([x, y]));
        });
        plane
    }
}

fn centre(pixel: [usize; 2]) -> [f64; 2] {
    pixel.map(|value| value as f64)
}

/// Removes the rounding error of composing poses, so that a still axis moves by exactly zero.
fn snap(value: f64) -> f64 {
    const BIG: f64 = (3_u64 << 23) as f64;
    (value + BIG) - BIG
}

fn topmost(layers: &[Placed], point: [f64; 2]) -> usize {
    layers.iter().rposition(|layer| layer.contains(point)).unwrap_or(0)
}

/// Front to back, so that hidden layers cost nothing.
fn composite(layers: &[Placed], point: [f64; 2]) -> Colour {
    let (mut sum, mut clear) = ([0.0; 3], 1.0);
    for (colour, cover) in layers.iter().rev().filter_map(|layer| layer.paint(point)) {
        sum = std::array::from_fn(|c| sum[c] + clear * cover * colour[c]);
        clear *= 1.0 - cover;
        if clear == 0.0 {
            break;
        }
    }
    sum
}
