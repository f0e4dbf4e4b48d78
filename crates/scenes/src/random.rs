//! Scenes drawn from a seed.

use std::f64::consts::{PI, TAU};

use crate::Scene;
use crate::camera::Camera;
use crate::layer::Layer;
use crate::motion::Swing;
use crate::noise::Dice;
use crate::shape::Shape;
use crate::texture::Texture;

impl Scene {
    /// A scene to test on data that nothing was tuned for. The background pans, zooms and turns,
    /// often with a nearer ground. Before it move 4 to 9 objects of many shapes, at up to 15 % of
    /// the longer side a frame; some are thin, dark or weakly textured. The seed also sets the
    /// light, defocus, motion blur and sensor noise.
    pub fn random(width: usize, height: usize, seed: u64) -> Self {
        let dice = &mut Dice(seed);
        let extent = [width, height].map(|side| side as f64 / width.max(height) as f64);
        let has_ground = dice.chance(0.6);
        let light = if dice.chance(0.2) { dice.between(0.25, 0.5) } else { 1.0 };
        let pace = dice.log_between(0.25, 1.0);
        let defocus = if dice.chance(0.4) { dice.between(0.001, 0.003) } else { 0.0 };

        let pan = Swing {
            centre: extent.map(|side| dice.within(0.3 * side)),
            angle: dice.within(0.3),
            velocity: velocity(dice, 0.003, 0.06 * pace),
            spin: dice.within(0.05 * pace),
            zoom: dice.within(0.12 * pace),
            stretch: dice.within(0.02 * pace),
        };
        let mut layers = vec![Layer { defocus, ..Layer::new(Shape::Everywhere, texture(dice, light), pan) }];
        if has_ground {
            let parallax = dice.between(1.3, 2.2);
            let swing = Swing {
                centre: [0.0, dice.between(0.05, 0.3) * extent[1]],
                velocity: pan.velocity.map(|value| value * parallax),
                zoom: pan.zoom * parallax,
                ..pan
            };
            let ridge = Shape::Ridge { height: dice.between(0.01, 0.05), seed: dice.bits() };
            layers.push(Layer::new(ridge, texture(dice, light), swing));
        }
        for _ in 0..4 + dice.bits() % 6 {
            let swing = Swing {
                centre: extent.map(|side| dice.within(0.42 * side)),
                angle: dice.within(PI),
                velocity: velocity(dice, 0.006, 0.15 * pace.sqrt()),
                spin: dice.within(0.2 * pace),
                zoom: dice.within(0.1 * pace),
                stretch: dice.within(0.05 * pace),
            };
            let radius = dice.log_between(0.03, 0.14);
            let object = Layer::new(shape(dice, radius), texture(dice, light), swing);
            let rim = if dice.chance(0.5) { 0.3 * radius } else { 0.0 };
            layers.push(Layer { rim, defocus: defocus * dice.between(0.0, 1.0), ..object });
        }
        let shutter = if dice.chance(0.4) { dice.between(0.05, 0.3) as f32 } else { 0.0 };
        let camera = Camera {
            seed: dice.bits(),
            noise: dice.log_between(0.4, 4.0) as f32,
            shutter,
            ..Camera::default()
        };
        Self::from_layers(width, height, layers, camera)
    }
}

fn velocity(dice: &mut Dice, slowest: f64, fastest: f64) -> [f64; 2] {
    let speed = slowest + (fastest - slowest) * dice.between(0.0, 1.0).powi(2);
    let (sin, cos) = dice.between(0.0, TAU).sin_cos();
    [speed * cos, 0.6 * speed * sin]
}

fn shape(dice: &mut Dice, radius: f64) -> Shape {
    let count = (3 + dice.bits() % 4) as f64;
    match dice.bits() % 7 {
        0 => Shape::rod(1.8 * radius, dice.between(0.004, 0.012)),
        1 => Shape::Ring { radius, half_width: radius * dice.between(0.12, 0.35) },
        2 => Shape::Polygon { radius: 0.8 * radius, sides: count },
        3 | 4 => {
            let short = radius * dice.between(0.3, 0.9);
            Shape::Slab { half: [1.2 * radius, short], rounding: short * dice.between(0.0, 1.0) }
        }
        _ => Shape::Blob { radius, lobes: count, swell: dice.between(0.04, 0.3) },
    }
}

fn texture(dice: &mut Dice, light: f64) -> Texture {
    let grey = light * if dice.chance(0.15) { dice.between(18.0, 45.0) } else { dice.between(70.0, 175.0) };
    let vigour = if dice.chance(0.25) { dice.between(0.06, 0.25) } else { dice.between(0.5, 1.2) };
    let colour = [(); 3].map(|()| grey * (1.0 + dice.within(0.3)));
    let step = dice.within(0.45);
    let patches = colour.map(|value| value * (1.0 + vigour * (step + dice.within(0.15))));
    let cells = dice.log_between(8.0, 40.0);
    Texture {
        seed: dice.bits(),
        colours: [colour, patches].map(|colour| colour.map(|value| value as f32)),
        cells: [cells, cells * dice.log_between(0.5, 2.0)],
        contrast: (0.2 * vigour) as f32,
        roughness: dice.between(0.62, 0.95) as f32,
        softness: if dice.chance(0.4) { dice.between(0.1, 1.0) as f32 } else { 0.0 },
        period: None,
    }
}
