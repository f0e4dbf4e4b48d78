//! A point's patch in an earlier frame, and fitting it into a later one.

use std::array::from_fn;

use crate::image::{Color, Image, grey};
use crate::pose::{Pose, is_inside, product};

/// The unknowns of a fit: a shift, a change of the matrix, and one of brightness.
const UNKNOWNS: usize = 7;

/// What holds each unknown at the flow's proposal, against the say of the pixels.
const STIFFNESS: [f32; UNKNOWNS] = [0.4, 0.4, 400.0, 400.0, 400.0, 400.0, 1e-4];

/// A patch is a disc of this many taps, this many pixels apart.
const RADIUS: i32 = 7;
const SPACING: f32 = 1.3;

/// The squared radius, in taps, of the middle that tells whether the point itself is seen.
const CORE_SQUARE: f32 = 6.0;

const MAX_STEPS: usize = 8;

/// A patch that is this many grey levels brighter or darker is another one.
const MAX_BRIGHTER: f32 = 30.0;

#[derive(Debug)]
pub struct Anchor {
    taps: Vec<Tap>,
    /// The standard deviation of its colours, in grey levels.
    contrast: f32,
}

#[derive(Debug)]
struct Tap {
    offset: [f32; 2],
    color: Color,
    slope: [f32; 2],
    /// Its say in the fit, and in whether the point itself is seen.
    weight: f32,
    core: f32,
}

/// The best place of a patch near a proposal.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub pose: Pose,
    /// Under 1 where the patch looks like the anchor.
    pub misfit: f32,
}

impl Anchor {
    /// `kinship` tells how surely a place belongs to the point's own surface.
    pub fn new(image: &Image, pose: Pose, kinship: impl Fn([f32; 2]) -> f32) -> Self {
        let lattice = (-RADIUS..=RADIUS).flat_map(|y| (-RADIUS..=RADIUS).map(move |x| (x, y)));
        let tap = |(x, y): (i32, i32)| {
            let offset = [x as f32 * SPACING, y as f32 * SPACING];
            let at = |dx: f32, dy: f32| grey(image.sample(pose.apply([offset[0] + dx, offset[1] + dy])));
            let place = pose.apply(offset);
            let square = (x * x + y * y) as f32;
            let own = if is_inside(place, image.size()) { kinship(place) } else { 0.0 };
            let weight = own * (1.0 - square / (RADIUS * (RADIUS + 2)) as f32);
            (weight > 0.02).then(|| Tap {
                offset,
                color: image.sample(place),
                slope: [at(0.5, 0.0) - at(-0.5, 0.0), at(0.0, 0.5) - at(0.0, -0.5)],
                weight,
                core: own * (1.0 - square / CORE_SQUARE).max(0.0),
            })
        };
        let taps: Vec<Tap> = lattice.filter_map(tap).collect();
        let total = taps.iter().map(|tap| tap.weight).sum::<f32>().max(f32::MIN_POSITIVE);
        let mean_of =
            |value: &dyn Fn(&Tap) -> f32| taps.iter().map(|tap| tap.weight * value(tap)).sum::<f32>() / total;
        let mean: Color = from_fn(|c| mean_of(&|tap| tap.color[c]));
        let contrast = mean_of(&|tap| square_apart(tap.color, mean, 0.0)).sqrt();
        Self { taps, contrast }
    }

    /// Robust Gauss-Newton steps from `start`, which holds wherever the patch cannot tell.
    pub fn fit(&self, image: &Image, start: Pose) -> Fit {
        let tolerance = 2.5 + 0.35 * self.contrast;
        let stiffness = STIFFNESS.map(|stiffness| stiffness * tolerance * tolerance);
        let (mut pose, mut moved) = (start, [0.0; UNKNOWNS]);
        // Outliers are judged mildly at first, when the patch may still be a pixel or two off.
        let mut spread = 4.0 * tolerance;
        for _ in 0..MAX_STEPS {
            let mut system = [[0.0; UNKNOWNS + 1]; UNKNOWNS];
            for (tap, color) in self.seen_in(image, pose) {
                let robust = 1.0 / (1.0 + square_apart(color, tap.color, moved[6]) / (spread * spread));
                let ([gx, gy], [x, y]) = (tap.slope, tap.offset);
                let terms =
                    [gx, gy, gx * x, gx * y, gy * x, gy * y, -1.0, grey(tap.color) + moved[6] - grey(color)];
                for (row, term) in system.iter_mut().zip(terms) {
                    let weight = tap.weight * robust * robust * term;
                    *row = from_fn(|column| row[column] + weight * terms[column]);
                }
            }
            for (index, row) in system.iter_mut().enumerate() {
                row[index] += stiffness[index];
                row[UNKNOWNS] -= stiffness[index] * moved[index];
            }
            let step = solve(system);
            let change = [[1.0 + step[2], step[3]], [step[4], 1.0 + step[5]]];
            let next = Pose { centre: pose.apply([step[0], step[1]]), matrix: product(pose.matrix, change) };
            if !next.is_plausible() {
                break;
            }
            (pose, moved) = (next, from_fn(|index| moved[index] + step[index]));
            if spread <= tolerance && step[0].abs() + step[1].abs() < 0.01 {
                break;
            }
            spread = (0.5 * spread).max(tolerance);
        }
        Fit { pose, misfit: self.misfit(image, pose, moved[6], tolerance) }
    }

    /// The middle of the patch must fit, and a fair part of the whole: the rest may be covered.
    fn misfit(&self, image: &Image, pose: Pose, brighter: f32, tolerance: f32) -> f32 {
        let (mut whole, mut core) = ([0.0; 2], [0.0; 2]);
        for (tap, color) in self.seen_in(image, pose) {
            let error = square_apart(color, tap.color, brighter) / (tolerance * tolerance);
            whole = [whole[0] + tap.weight * error.min(2.5), whole[1] + tap.weight];
            core = [core[0] + tap.core * error.min(6.0), core[1] + tap.core];
        }
        if core[1] == 0.0 || !is_inside(pose.centre, image.size()) {
            return f32::INFINITY;
        }
        ((whole[0] / whole[1]).max(core[0] / core[1]) + (brighter / MAX_BRIGHTER).powi(2)).sqrt()
    }

    fn seen_in<'a>(&'a self, image: &'a Image, pose: Pose) -> impl Iterator<Item = (&'a Tap, Color)> {
        let places = self.taps.iter().map(move |tap| (tap, pose.apply(tap.offset)));
        places
            .filter(|(_, place)| is_inside(*place, image.size()))
            .map(|(tap, place)| (tap, image.sample(place)))
    }
}

/// The mean square of the channels of `a - b - offset`.
#[inline]
fn square_apart(a: Color, b: Color, offset: f32) -> f32 {
    (0..3).map(|c| (a[c] - b[c] - offset).powi(2)).sum::<f32>() / 3.0
}

/// Gauss-Jordan elimination. The system is positive definite, so it needs no pivoting.
fn solve(mut system: [[f32; UNKNOWNS + 1]; UNKNOWNS]) -> [f32; UNKNOWNS] {
    for index in 0..UNKNOWNS {
        let pivot = system[index].map(|value| value / system[index][index]);
        system = system.map(|row| from_fn(|column| row[column] - row[index] * pivot[column]));
        system[index] = pivot;
    }
    system.map(|row| row[UNKNOWNS])
}
