//! Precision and recall of sparse matches.

use std::ops::Add;

use pgmflow_core::support::nearest_pixel;
use pgmflow_core::{FlowField, Match};

use crate::{OUTLIER_PIXELS, distance, share};

/// The side of the squares in which recall is counted.
const SQUARE: usize = 10;

/// How right and how complete a list of matches is. `a + b` pools two scores.
///
/// A match is right if it is within 3 px of the truth at the pixel nearest to its first point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatchScore {
    matches: u64,
    right: u64,
    squares: u64,
    found: u64,
}

impl MatchScore {
    /// How many matches start at a pixel whose truth is known.
    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// How many squares [`recall`](Self::recall) counts.
    pub fn squares(&self) -> u64 {
        self.squares
    }

    /// The share of the scored matches that are right, 0 to 1, if there are any.
    pub fn precision(&self) -> Option<f64> {
        share(self.right, self.matches)
    }

    /// Of the frame's 10 x 10 px squares that have some truth, the share in which a right match
    /// starts, 0 to 1. Counting squares lets lists of different densities be compared.
    pub fn recall(&self) -> Option<f64> {
        share(self.found, self.squares)
    }
}

impl Add for MatchScore {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            matches: self.matches + other.matches,
            right: self.right + other.right,
            squares: self.squares + other.squares,
            found: self.found + other.found,
        }
    }
}

/// Scores the matches that start at a pixel whose truth is known.
pub fn score_matches(matches: &[Match], truth: &FlowField) -> MatchScore {
    let (width, height) = truth.size();
    let columns = width.div_ceil(SQUARE);
    let square = |x: usize, y: usize| y / SQUARE * columns + x / SQUARE;
    let mut has_truth = vec![false; columns * height.div_ceil(SQUARE)];
    let mut found = has_truth.clone();
    for y in 0..height {
        for (x, &vector) in truth.row(y).iter().enumerate() {
            has_truth[square(x, y)] |= FlowField::is_known(vector);
        }
    }
    let (mut scored, mut right) = (0, 0);
    for item in matches.iter().filter(|item| Match::new(item.first(), item.first()).is_inside(width, height))
    {
        let (x, y) = nearest_pixel(item.first(), truth.size());
        if FlowField::is_known(truth.at(x, y)) {
            let is_right = distance(item.flow(), truth.at(x, y)) <= OUTLIER_PIXELS;
            scored += 1;
            right += u64::from(is_right);
            found[square(x, y)] |= is_right;
        }
    }
    let count = |squares: &[bool]| squares.iter().filter(|&&set| set).count() as u64;
    MatchScore { matches: scored, right, squares: count(&has_truth), found: count(&found) }
}
