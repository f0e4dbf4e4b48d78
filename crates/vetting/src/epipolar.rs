//! The constraint of a rigid scene: each point lands on a line that the camera's motion fixes.

use pgmflow_core::Match;
use pgmflow_core::support::random_bits;
use rayon::prelude::*;

use crate::linear::solve;

const MATCHES: usize = 400;
const HYPOTHESES: u64 = 32;

/// Lighter matches are too rough to fit to.
pub(crate) const MIN_WEIGHT: f32 = 0.25;

/// This share of the matches must lie within a pixel of their lines.
const MIN_SHARE: f32 = 0.9;

/// A blurred thing has few good matches but many light ones. So of all matches from this weight up, at most this share
/// may lie this many pixels off their lines.
const FAINT_WEIGHT: f32 = 0.05;
const MAX_STRAYS: (f32, f32) = (0.035, 5.0);

/// Both points of a match, in the coordinates of the matrix.
type Ends = [[f64; 2]; 2];

/// A fundamental matrix, for coordinates that are centred on the frame and scaled to about one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Epipolar {
    matrix: [f64; 9],
    centre: [f64; 2],
    unit: f64,
}

impl Epipolar {
    /// The constraint, if the good matches bear it out.
    pub(crate) fn find(matches: &[Match], (width, height): (usize, usize)) -> Option<Self> {
        let weighing = |least: f32| {
            matches
                .iter()
                .step_by(matches.len() / (8 * MATCHES) + 1)
                .filter(move |found| found.weight() >= least)
        };
        let good = || weighing(MIN_WEIGHT);
        let centre = [width, height].map(|side| side as f64 / 2.0);
        let frame = Self { matrix: [0.0; 9], centre, unit: centre[0].max(centre[1]) };
        let sample: Vec<Ends> =
            good().step_by(good().count() / MATCHES + 1).map(|found| frame.scaled(found)).collect();
        if sample.len() < MATCHES / 4 {
            return None;
        }
        let support = |fit: &Self, ends: &Ends| 1.0 / (1.0 + 4.0 * fit.squared_miss_of(ends));
        let hypotheses = (0..HYPOTHESES).into_par_iter().map(|index| {
            let picks = (0..8)
                .map(|place| (&sample[(random_bits(1, place, index) % sample.len() as u64) as usize], 1.0));
            let fit = frame.fitted(picks);
            (sample.iter().map(|ends| support(&fit, ends)).sum::<f32>(), fit)
        });
        let (_, best) = hypotheses
            .collect::<Vec<_>>()
            .into_iter()
            .filter(|(score, _)| score.is_finite())
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let fit =
            (0..4).fold(best, |fit, _| fit.fitted(sample.iter().map(|ends| (ends, support(&fit, ends)))));
        let inliers = sample.iter().filter(|ends| fit.squared_miss_of(ends) < 1.0).count();
        let strays =
            weighing(FAINT_WEIGHT).filter(|found| fit.squared_miss(found) > MAX_STRAYS.1.powi(2)).count();
        let has_few_strays = strays as f32 <= MAX_STRAYS.0 * weighing(FAINT_WEIGHT).count() as f32;
        (inliers as f32 >= MIN_SHARE * sample.len() as f32 && has_few_strays).then_some(fit)
    }

    fn scaled(&self, found: &Match) -> Ends {
        let scaled = |at: f32, axis: usize| (f64::from(at) - self.centre[axis]) / self.unit;
        [found.first(), found.second()].map(|[x, y]| [scaled(x, 0), scaled(y, 1)])
    }

    /// The squared distance in pixels from a match's second point to its line.
    pub(crate) fn squared_miss(&self, found: &Match) -> f32 {
        self.squared_miss_of(&self.scaled(found))
    }

    fn squared_miss_of(&self, &[[x, y], [to_x, to_y]]: &Ends) -> f32 {
        let m = &self.matrix;
        let [a, b, c] = [0, 3, 6].map(|row| m[row] * x + m[row + 1] * y + m[row + 2]);
        let miss = (a * to_x + b * to_y + c) * self.unit;
        (miss * miss / (a * a + b * b)) as f32
    }

    /// The least-squares matrix: the weakest direction of the equations, by inverse iteration.
    fn fitted<'a>(&self, weighted: impl Iterator<Item = (&'a Ends, f32)>) -> Self {
        let mut sums = [[0.0; 9]; 9];
        for (ends, weight) in weighted {
            let [from, to] = ends.map(|[x, y]| [x, y, 1.0]);
            let terms: [f64; 9] =
                std::array::from_fn(|index| to[index / 3] * from[index % 3] * f64::from(weight));
            for (row, factor) in sums.iter_mut().zip(terms) {
                row.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
            }
        }
        (0..9).for_each(|index| sums[index][index] += 1e-11);
        let matrix = (0..4).fold([0.3, -1.0, 0.2, 1.1, 0.4, -0.7, -0.1, 0.8, 0.5], |vector, _| {
            let next = solve(sums, vector);
            let length = next.iter().map(|part| part * part).sum::<f64>().sqrt();
            next.map(|part| part / length)
        });
        Self { matrix, ..*self }
    }
}
