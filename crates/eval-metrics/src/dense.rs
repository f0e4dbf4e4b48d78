//! End-point and angular errors of dense flow.

use std::ops::Add;

use pgmflow_core::{FlowField, Plane};

use crate::error::same_size;
use crate::{MetricError, OUTLIER_PIXELS, distance};

/// The errors of at least one pixel. `a + b` pools the pixels of two scores.
///
/// A hole, a pixel that the estimate leaves unknown, is always an outlier, and counts as zero flow
/// in the averages. [`fill_holes`](crate::fill_holes) first gives KITTI's milder rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    pixels: u64,
    holes: u64,
    out: u64,
    fl: u64,
    error: f64,
    angle: f64,
}

impl Score {
    fn of_pixel(estimate: [f32; 2], truth: [f32; 2]) -> Self {
        let hole = !FlowField::is_known(estimate);
        let estimate = or_zero(estimate);
        let error = distance(estimate, truth);
        let ([a, b], [u, v]) = (estimate.map(f64::from), truth.map(f64::from));
        // Unlike an arc cosine, this stays exact for small angles.
        let angle = (error * error + (a * v - b * u).powi(2)).sqrt().atan2(a * u + b * v + 1.0);
        let out = error > OUTLIER_PIXELS;
        let fl = out && error > 0.05 * distance(truth, [0.0; 2]);
        Self {
            pixels: 1,
            holes: hole.into(),
            out: (hole || out).into(),
            fl: (hole || fl).into(),
            error,
            angle,
        }
    }

    /// How many pixels were scored.
    pub fn pixels(&self) -> u64 {
        self.pixels
    }

    /// The average end-point error, in pixels.
    pub fn aee(&self) -> f64 {
        self.error / self.pixels as f64
    }

    /// The average angle between the vectors `(u, v, 1)` of estimate and truth, in degrees.
    pub fn aae(&self) -> f64 {
        (self.angle / self.pixels as f64).to_degrees()
    }

    /// The percentage of pixels that are over 3 px off.
    pub fn out(&self) -> f64 {
        self.percent(self.out)
    }

    /// The percentage of pixels that are over 3 px off and over 5 % of their true length off.
    pub fn fl(&self) -> f64 {
        self.percent(self.fl)
    }

    /// The percentage of the scored pixels for which the estimate has a vector.
    pub fn density(&self) -> f64 {
        self.percent(self.pixels - self.holes)
    }

    fn percent(&self, count: u64) -> f64 {
        100.0 * count as f64 / self.pixels as f64
    }
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            pixels: self.pixels + other.pixels,
            holes: self.holes + other.holes,
            out: self.out + other.out,
            fl: self.fl + other.fl,
            error: self.error + other.error,
            angle: self.angle + other.angle,
        }
    }
}

/// Scores every pixel whose truth is known.
pub fn score(estimate: &FlowField, truth: &FlowField) -> Result<Score, MetricError> {
    let score = score_where(estimate, truth, |_, _| true)?.ok_or(MetricError::NoTruth)?;
    if score.holes == score.pixels { Err(MetricError::NoEstimate) } else { Ok(score) }
}

/// Scores the pixels whose truth is known and for which `keep(x, y)` holds, if there are any.
pub fn score_where(
    estimate: &FlowField,
    truth: &FlowField,
    mut keep: impl FnMut(usize, usize) -> bool,
) -> Result<Option<Score>, MetricError> {
    same_size(estimate.size(), truth.size())?;
    let score_row = |y| {
        let pixels = estimate.row(y).iter().zip(truth.row(y)).enumerate();
        let kept = pixels.filter(|&(x, (_, &truth))| FlowField::is_known(truth) && keep(x, y));
        kept.map(|(_, (&estimate, &truth))| Score::of_pixel(estimate, truth)).reduce(Add::add)
    };
    Ok((0..truth.height()).filter_map(score_row).reduce(Add::add))
}

/// The end-point error of each pixel: NaN where the truth is unknown, infinite at a hole.
pub fn error_map(estimate: &FlowField, truth: &FlowField) -> Result<Plane<f32>, MetricError> {
    same_size(estimate.size(), truth.size())?;
    Ok(Plane::from_fn(truth.width(), truth.height(), |x, y| match (estimate.at(x, y), truth.at(x, y)) {
        (_, truth) if !FlowField::is_known(truth) => f32::NAN,
        (estimate, _) if !FlowField::is_known(estimate) => f32::INFINITY,
        (estimate, truth) => distance(estimate, truth) as f32,
    }))
}

pub(crate) fn or_zero(vector: [f32; 2]) -> [f32; 2] {
    if FlowField::is_known(vector) { vector } else { [0.0; 2] }
}
