use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// Figures by name, in the order of the benchmark's table.
pub(crate) type Figures = IndexMap<String, Figure>;

/// A value and how much it counts in an average.
///
/// The weight carries each benchmark's rule: it is the number of pixels where pixels are pooled,
/// and 1 where every pair counts alike.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub(crate) value: f64,
    pub(crate) weight: f64,
}

impl Figure {
    /// The value.
    pub fn value(self) -> f64 {
        self.value
    }

    /// How much it counts.
    pub fn weight(self) -> f64 {
        self.weight
    }

    /// The figure of several pairs together, if there is any.
    pub fn pool(figures: impl IntoIterator<Item = Self>) -> Option<Self> {
        let add = |(sum, weight), figure: Self| (sum + figure.value * figure.weight, weight + figure.weight);
        let (sum, weight) = figures.into_iter().fold((0.0, 0.0), add);
        (weight > 0.0).then(|| Self { value: sum / weight, weight })
    }
}
