//! Bright particles in a fluid, as in particle image velocimetry.

use pgmflow_core::Plane;

use crate::noise::Dice;

/// Particles in a pixel.
const DENSITY: f64 = 0.05;

/// A particle is a Gaussian spot of this deviation, which makes it 3 px wide at 1/e² of its peak.
const SIGMA: f32 = 0.75;

/// The standard deviation of the sensor's noise, in grey levels.
const NOISE: f64 = 1.0;

/// A square pair of grey frames with exact motion. Its constructors panic if the side is zero.
#[derive(Clone, Copy, Debug)]
pub struct Particles {
    side: usize,
    current: Current,
    seed: u64,
}

#[derive(Clone, Copy, Debug)]
enum Current {
    Shift([f32; 2]),
    Shear(f32),
    Vortex(f32),
}

impl Particles {
    /// All move by `shift` pixels.
    pub fn shift(side: usize, shift: [f32; 2], seed: u64) -> Self {
        Self::new(side, Current::Shift(shift), seed)
    }

    /// The top row moves `peak` pixels to the left, and the bottom row as far to the right.
    pub fn shear(side: usize, peak: f32, seed: u64) -> Self {
        Self::new(side, Current::Shear(peak), seed)
    }

    /// A Lamb-Oseen vortex whose core has a radius of a fifth of the side, and which moves up to `peak` pixels.
    pub fn vortex(side: usize, peak: f32, seed: u64) -> Self {
        Self::new(side, Current::Vortex(peak), seed)
    }

    fn new(side: usize, current: Current, seed: u64) -> Self {
        assert!(side > 0, "a scene cannot be empty");
        Self { side, current, seed }
    }

    /// How far a particle at `point` of the first frame moves.
    pub fn motion(&self, point: [f32; 2]) -> [f32; 2] {
        let half = self.side as f32 / 2.0;
        let [x, y] = point.map(|at| (at + 0.5 - half) / half);
        match self.current {
            Current::Shift(shift) => shift,
            Current::Shear(peak) => [peak * y, 0.0],
            Current::Vortex(peak) => {
                // (1 - exp(-r²)) / r peaks at 0.638.
                let square = ((x * x + y * y) / 0.16).max(1e-9);
                let turn = peak / 0.638_173 * -(-square).exp_m1() / square / 0.4;
                [-turn * y, turn * x]
            }
        }
    }

    /// The first frame and the second.
    pub fn frames(&self) -> [Plane<u8>; 2] {
        const MARGIN: f64 = 32.0;
        let (mut dice, span) = (Dice(self.seed), self.side as f64 + 2.0 * MARGIN);
        let mut lights = [(); 2].map(|()| Plane::<f32>::new(self.side, self.side, 1));
        for _ in 0..(DENSITY * span * span) as usize {
            let [x, y] = [(); 2].map(|()| (dice.between(0.0, span) - MARGIN) as f32);
            let (peak, [u, v]) = (dice.between(60.0, 180.0) as f32, self.motion([x, y]));
            add_spot(&mut lights[0], [x, y], peak);
            add_spot(&mut lights[1], [x + u, y + v], peak);
        }
        lights.map(|light| {
            // Three uniform values in -1..1 add up to a variance of 1.
            let mut noise = || NOISE * (dice.within(1.0) + dice.within(1.0) + dice.within(1.0));
            Plane::from_fn(self.side, self.side, |x, y| (f64::from(light.row(y)[x]) + 8.5 + noise()) as u8)
        })
    }
}

fn add_spot(light: &mut Plane<f32>, centre: [f32; 2], peak: f32) {
    let side = light.width();
    let [columns, rows] = centre.map(|at| (at - 3.0) as usize..((at + 4.0) as usize).min(side));
    for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
        let square = (x as f32 - centre[0]).powi(2) + (y as f32 - centre[1]).powi(2);
        light.row_mut(y)[x] += peak * (-0.5 * square / (SIGMA * SIGMA)).exp();
    }
}
