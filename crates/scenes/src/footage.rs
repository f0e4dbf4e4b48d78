//! What people film, unlike what benchmarks hold: little to match, much that looks alike, and small things.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::camera::Camera;
use crate::layer::Layer;
use crate::motion::Swing;
use crate::noise::Dice;
use crate::scene::Scene;
use crate::shape::Shape;
use crate::texture::Texture;

/// A kind of ordinary footage, for [`Scene::footage`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Footage {
    /// A still, blank wall with sensor noise, before which a thing moves.
    Wall,
    /// A dark pan with more noise than texture.
    Night,
    /// A slow pan over tiles that are all alike.
    Tiles,
    /// Plain balls that fly further than their size.
    Balls,
    /// Plain figures with thin, swinging arms and legs.
    Limbs,
    /// A row of marks that stands still over a pan.
    Caption,
    /// A pan between two black bars.
    Letterbox,
    /// A soft pan under a sensor's fixed pattern.
    Pattern,
    /// A pan through a coarse block codec.
    Blocks,
}

impl Footage {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Wall,
        Self::Night,
        Self::Tiles,
        Self::Balls,
        Self::Limbs,
        Self::Caption,
        Self::Letterbox,
        Self::Pattern,
        Self::Blocks,
    ];
}

impl Scene {
    /// Ordinary footage. The seed sets the textures, colours and directions; [`subject`](Self::subject) marks
    /// the pixels that the kind is about.
    pub fn footage(kind: Footage, width: usize, height: usize, seed: u64) -> Self {
        let dice = &mut Dice(seed);
        let extent = [width, height].map(|side| side as f64 / width.max(height) as f64);
        let colours = [(); 2].map(|()| [(); 3].map(|()| dice.between(95.0, 165.0) as f32));
        let view = Texture::new(dice.bits(), colours, dice.between(10.0, 24.0));
        let still = Layer::new(Shape::Everywhere, view, Swing::default());
        let pan =
            Layer::new(Shape::Everywhere, view, Swing { velocity: heading(dice, 0.011), ..Swing::default() });
        let camera = Camera { seed: dice.bits(), noise: 1.2, ..Camera::default() };
        let scene = |layers, camera| Self::from_layers(width, height, layers, camera);
        let over = |back: Layer, front: Vec<Layer>, camera| {
            scene([vec![back], front].concat(), camera).with_subject_from(1)
        };
        match kind {
            Footage::Wall => {
                let thing = Layer::new(
                    Shape::disc(0.09),
                    view,
                    Swing { velocity: heading(dice, 0.02), ..Swing::default() },
                );
                let wall = Layer { texture: Texture::flat([205.0, 200.0, 190.0]), ..still };
                scene(vec![wall, thing], Camera { noise: 3.0, ..camera })
            }
            Footage::Night => {
                let texture =
                    Texture { colours: colours.map(|colour| colour.map(|value| 0.2 * value)), ..view };
                scene(vec![Layer { texture, ..pan }], Camera { noise: 6.0, ..camera })
            }
            Footage::Tiles => {
                let texture = Texture { period: Some(dice.between(0.07, 0.11)), ..view };
                scene(vec![Layer { texture, ..pan }], camera)
            }
            Footage::Balls => {
                over(still, places(extent, [4, 2]).map(|centre| ball(dice, centre)).collect(), camera)
            }
            Footage::Limbs => {
                over(still, places(extent, [3, 1]).flat_map(|hip| figure(dice, hip)).collect(), camera)
            }
            Footage::Caption => over(
                pan,
                (-12..12).map(|index| mark(dice, [0.028 * f64::from(index), 0.35 * extent[1]])).collect(),
                camera,
            ),
            Footage::Letterbox => {
                let bar = |side: f64| {
                    let shape = Shape::Slab { half: [1.0, 0.12 * extent[1]], rounding: 0.0 };
                    Layer::new(
                        shape,
                        Texture::flat([0.0; 3]),
                        Swing { centre: [0.0, 0.5 * side * extent[1]], ..Swing::default() },
                    )
                };
                over(pan, vec![bar(-1.0), bar(1.0)], Camera::default())
            }
            Footage::Pattern => {
                scene(vec![Layer { defocus: 0.02, ..pan }], Camera { pattern: 3.0, ..camera })
            }
            Footage::Blocks => scene(vec![pan], Camera { compression: 60.0, ..camera }),
        }
    }
}

fn heading(dice: &mut Dice, speed: f64) -> [f64; 2] {
    let (sin, cos) = dice.between(0.0, TAU).sin_cos();
    [speed * cos, speed * sin]
}

/// The middles of the squares of a grid over the frame.
fn places(extent: [f64; 2], [columns, rows]: [u32; 2]) -> impl Iterator<Item = [f64; 2]> {
    let middle = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count) - 0.5;
    (0..columns * rows).map(move |index| {
        [middle(index % columns, columns) * extent[0], middle(index / columns, rows) * extent[1]]
    })
}

fn ball(dice: &mut Dice, centre: [f64; 2]) -> Layer {
    let colour = [250.0, dice.between(20.0, 250.0) as f32, dice.between(20.0, 250.0) as f32];
    Layer::new(
        Shape::disc(0.014),
        Texture::flat(colour),
        Swing { centre, velocity: heading(dice, 0.045), ..Swing::default() },
    )
}

fn figure(dice: &mut Dice, hip: [f64; 2]) -> Vec<Layer> {
    let (coat, pace) = (Texture::flat([(); 3].map(|()| dice.between(10.0, 45.0) as f32)), dice.within(0.012));
    // A part hangs from its joint, along its own x axis.
    let part = |height: f64, angle: f64, spin: f64, half: [f64; 2]| {
        let swing = Swing {
            centre: [hip[0], hip[1] - height],
            angle,
            spin,
            velocity: [pace, 0.0],
            ..Swing::default()
        };
        Layer { offset: [half[0], 0.0], ..Layer::new(Shape::rod(half[0], half[1]), coat, swing) }
    };
    let mut parts = vec![part(0.0, -FRAC_PI_2, 0.0, [0.06, 0.02])];
    for side in [-1.0, 1.0] {
        parts.push(part(0.0, FRAC_PI_2 + 0.4 * side, dice.within(0.25), [0.055, 0.006]));
        parts.push(part(0.09, FRAC_PI_2 + 1.1 * side, dice.within(0.25), [0.05, 0.005]));
    }
    parts
}

fn mark(dice: &mut Dice, centre: [f64; 2]) -> Layer {
    let shape = if dice.chance(0.4) {
        Shape::Ring { radius: 0.008, half_width: 0.003 }
    } else {
        Shape::rod(0.014, 0.0035)
    };
    Layer::new(
        shape,
        Texture::flat([250.0; 3]),
        Swing { centre, angle: dice.between(1.0, 2.1), ..Swing::default() },
    )
}
