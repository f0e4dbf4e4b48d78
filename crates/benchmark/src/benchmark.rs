use std::fmt;

use serde::{Deserialize, Serialize};

/// A layout of files and the rules for scoring them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Benchmark {
    /// MPI-Sintel, with the subsets `clean` and `final`.
    Sintel,
    /// KITTI 2012, with the subset `training`.
    Kitti2012,
    /// KITTI 2015, with the subset `training`.
    Kitti2015,
    /// Middlebury, with the subset `training`.
    Middlebury,
    /// Rendered scenes, with the subsets `demo`, `textureless` and `random`.
    Scenes,
}

impl Benchmark {
    /// Every benchmark.
    pub const ALL: &[Self] =
        &[Self::Sintel, Self::Kitti2012, Self::Kitti2015, Self::Middlebury, Self::Scenes];

    /// The name that [`FromStr`](std::str::FromStr) takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sintel => "sintel",
            Self::Kitti2012 => "kitti2012",
            Self::Kitti2015 => "kitti2015",
            Self::Middlebury => "middlebury",
            Self::Scenes => "scenes",
        }
    }

    /// How many pairs with truth the publisher's copy has, over all subsets.
    pub(crate) fn training_pairs(self) -> Option<usize> {
        match self {
            Self::Sintel => Some(2 * 1041),
            Self::Kitti2012 => Some(194),
            Self::Kitti2015 => Some(200),
            Self::Middlebury => Some(8),
            Self::Scenes => None,
        }
    }

    /// How many test pairs the publisher's copy has, over all subsets.
    pub(crate) fn test_pairs(self) -> Option<usize> {
        match self {
            Self::Sintel => Some(2 * 552),
            Self::Kitti2012 => Some(195),
            Self::Kitti2015 => Some(200),
            Self::Middlebury => Some(12),
            Self::Scenes => None,
        }
    }
}

impl fmt::Display for Benchmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
