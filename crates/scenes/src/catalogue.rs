//! The fixed scenes.

use crate::Scene;
use crate::camera::Camera;
use crate::layer::Layer;
use crate::motion::{Affine, Motion, Swing};
use crate::shape::Shape;
use crate::texture::Texture;

impl Scene {
    /// A landscape with parallax, before which things fly: a ball that crosses
    /// 11 % of the longer side in a frame, a spinning ring, a growing crate and a thin, fast rod.
    pub fn demo(width: usize, height: usize) -> Self {
        let tall = height as f64 / width.max(height) as f64;
        let wide = width as f64 / width.max(height) as f64;
        let at =
            |x: f64, y: f64, velocity| Swing { centre: [x * wide, y * tall], velocity, ..Swing::default() };
        let ridge = |height, seed| Shape::Ridge { height, seed };
        let solid = |shape, rim, texture, swing| Layer { rim, ..Layer::new(shape, texture, swing) };

        let sky = Texture::new(1, [[96.0, 152.0, 216.0], [226.0, 230.0, 236.0]], 7.0);
        let sky = Texture { cells: [5.0, 11.0], contrast: 0.035, roughness: 1.0, softness: 0.8, ..sky };
        let rock = Texture::new(2, [[108.0, 112.0, 134.0], [170.0, 172.0, 188.0]], 26.0);
        let forest = Texture::new(3, [[52.0, 100.0, 66.0], [88.0, 132.0, 70.0]], 40.0);
        let field = Texture::new(4, [[128.0, 150.0, 66.0], [190.0, 168.0, 104.0]], 1.0);
        let field = Texture { cells: [14.0, 30.0], softness: 0.2, ..field };
        let wood = Texture::new(5, [[180.0, 118.0, 64.0], [126.0, 76.0, 44.0]], 1.0);
        let wood = Texture { cells: [22.0, 64.0], ..wood };
        let ball = Texture::new(6, [[222.0, 62.0, 48.0], [244.0, 206.0, 140.0]], 30.0);
        let ring = Texture::new(7, [[244.0, 190.0, 44.0], [206.0, 110.0, 30.0]], 50.0);
        let rod = Texture::new(8, [[64.0, 34.0, 110.0], [226.0, 130.0, 214.0]], 70.0);

        let layers = vec![
            Layer::new(Shape::Everywhere, sky, at(0.0, 0.0, [-0.004, 0.0])),
            Layer::new(ridge(0.055, 12), Texture { contrast: 0.12, ..rock }, at(0.0, -0.1, [-0.008, 0.0])),
            Layer::new(ridge(0.028, 5), forest, at(0.0, 0.08, [-0.016, 0.002])),
            Layer::new(ridge(0.012, 9), field, Swing { zoom: 0.03, ..at(0.0, 0.24, [-0.028, 0.005]) }),
            solid(
                Shape::Slab { half: [0.085, 0.062], rounding: 0.008 },
                0.012,
                wood,
                Swing { angle: -0.2, spin: -0.06, zoom: 0.07, ..at(0.29, 0.2, [-0.02, 0.045]) },
            ),
            solid(
                Shape::Ring { radius: 0.062, half_width: 0.019 },
                0.014,
                ring,
                Swing { spin: 0.14, ..at(0.2, -0.22, [-0.05, -0.03]) },
            ),
            solid(
                Shape::disc(0.09),
                0.05,
                Texture { contrast: 0.12, ..ball },
                Swing { spin: 0.1, ..at(-0.24, 0.12, [0.108, 0.02]) },
            ),
            solid(
                Shape::rod(0.13, 0.008),
                0.005,
                rod,
                Swing { angle: 1.2, spin: 0.04, ..at(-0.01, -0.08, [0.05, -0.045]) },
            ),
        ];
        Self::from_layers(width, height, layers, Camera::default())
    }

    /// One textured plane that moves by `shift` pixels in each frame. Panics unless it is finite.
    pub fn translation(width: usize, height: usize, shift: [f32; 2]) -> Self {
        Self::affine(width, height, [[1.0, 0.0, shift[0]], [0.0, 1.0, shift[1]]])
    }

    /// One textured plane whose point `[x, y]` lies at `map * [x, y, 1]` in the next frame, so
    /// `[[1, 0, 0], [0, 1, 0]]` stands still. Panics unless the map is finite and invertible.
    pub fn affine(width: usize, height: usize, map: [[f32; 3]; 2]) -> Self {
        let step = Affine(map.map(|row| row.map(f64::from)));
        let finite = map.as_flattened().iter().all(|value| value.is_finite());
        assert!(finite && step.determinant() != 0.0, "the map must be finite and invertible");
        let texture = Texture::new(11, [[92.0, 124.0, 104.0], [178.0, 142.0, 108.0]], 12.0);
        let plane = Layer::new(Shape::Everywhere, texture, Swing::default());
        Self::from_layers(
            width,
            height,
            vec![Layer { motion: Motion::Steady(step), ..plane }],
            Camera::default(),
        )
    }

    /// Large regions of one flat colour, whose motion shows only at their outlines and in the
    /// texture beside them: a wall and a sky that belong to the background, a bare blob, a bare
    /// turning pentagon and a framed panel.
    pub fn textureless(width: usize, height: usize) -> Self {
        let tall = height as f64 / width.max(height) as f64;
        let wide = width as f64 / width.max(height) as f64;
        let at =
            |x: f64, y: f64, velocity| Swing { centre: [x * wide, y * tall], velocity, ..Swing::default() };
        let slab = |x, y| Shape::Slab { half: [x, y], rounding: 0.004 };

        let background = Swing { zoom: 0.025, spin: 0.01, ..at(0.0, 0.0, [-0.012, 0.004]) };
        let ground = Texture::new(21, [[96.0, 116.0, 84.0], [156.0, 138.0, 104.0]], 20.0);
        let ground = Layer::new(Shape::Ridge { height: 0.03, seed: 3 }, ground, background);
        let wall = Layer::new(slab(0.2, 0.3 * tall), Texture::flat([196.0, 184.0, 166.0]), background);
        let panel = Swing { angle: 0.12, spin: -0.04, ..at(0.27, 0.08, [-0.035, -0.016]) };
        let frame = Texture::new(22, [[150.0, 96.0, 52.0], [84.0, 52.0, 36.0]], 50.0);

        let layers = vec![
            Layer::new(Shape::Everywhere, Texture::flat([150.0, 186.0, 222.0]), background),
            Layer { offset: [0.0, -0.24 * tall], ..ground },
            Layer { offset: [-0.18 * wide, 0.04 * tall], ..wall },
            Layer::new(
                Shape::Blob { radius: 0.085, lobes: 5.0, swell: 0.16 },
                Texture::flat([190.0, 64.0, 56.0]),
                at(-0.27, 0.08, [0.04, 0.012]),
            ),
            Layer::new(
                Shape::Polygon { radius: 0.06, sides: 5.0 },
                Texture::flat([48.0, 72.0, 136.0]),
                Swing { spin: 0.08, ..at(0.02, -0.18, [0.008, 0.028]) },
            ),
            Layer::new(slab(0.135, 0.11), frame, panel),
            Layer::new(slab(0.115, 0.09), Texture::flat([232.0, 226.0, 204.0]), panel),
        ];
        Self::from_layers(width, height, layers, Camera { noise: 0.5, ..Camera::default() })
    }
}
