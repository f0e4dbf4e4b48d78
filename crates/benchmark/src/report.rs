//! The result of a run, and its JSON form.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::figure::Figures;
use crate::{Benchmark, Error, Figure, rules};

/// Raised when a key changes its meaning or goes away. Readers ignore keys that they do not know.
const VERSION: u32 = 1;

/// Seconds by stage, after the key [`ESTIMATE`] for the whole.
pub(crate) type Seconds = IndexMap<String, f64>;
pub(crate) const ESTIMATE: &str = "estimate";

/// The figures of a run, pair by pair and averaged, with its settings. It prints as a Markdown table.
#[derive(Clone, Debug, PartialEq)]
pub struct Report(pub(crate) Stored);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    version: u32,
    pub benchmark: Benchmark,
    partial: bool,
    pub whole_count: Option<usize>,
    pub settings: Settings,
    pub subsets: IndexMap<String, Subset>,
    pairs: Vec<PairReport>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub label: String,
    /// The release that made the report.
    pub pgmflow: String,
    pub threads: usize,
    pub simd: Option<String>,
    pub skip_invalid: bool,
    /// Kept as plain data, so that a report still opens after the config's format has moved on.
    pub config: Option<serde_json::Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subset {
    pub pairs: usize,
    pub figures: IndexMap<String, Average>,
    pub seconds: Seconds,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Average {
    pub value: f64,
    /// How many pairs have the figure.
    pub pairs: usize,
}

/// The figures of one pair.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairReport {
    pub(crate) subset: String,
    pub(crate) scene: String,
    pub(crate) name: String,
    pub(crate) figures: Figures,
    pub(crate) seconds: Seconds,
}

impl PairReport {
    /// As [`Pair::subset`](crate::Pair::subset).
    pub fn subset(&self) -> &str {
        &self.subset
    }

    /// As [`Pair::scene`](crate::Pair::scene).
    pub fn scene(&self) -> &str {
        &self.scene
    }

    /// As [`Pair::name`](crate::Pair::name).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One figure, unless the pair lacks the mask or the pixels for it.
    pub fn figure(&self, name: &str) -> Option<Figure> {
        self.figures.get(name).copied()
    }

    /// The pair's figures by name, the benchmark's main one first.
    pub fn figures(&self) -> impl Iterator<Item = (&str, Figure)> {
        self.figures.iter().map(|(name, figure)| (name.as_str(), *figure))
    }

    /// The time from two decoded frames to flow.
    pub fn seconds(&self) -> f64 {
        self.seconds.get(ESTIMATE).copied().unwrap_or_default()
    }
}

impl Report {
    pub(crate) fn new(
        benchmark: Benchmark,
        whole_count: Option<usize>,
        settings: Settings,
        pairs: Vec<PairReport>,
    ) -> Self {
        let subsets = pairs.chunk_by(|a, b| a.subset == b.subset);
        let subsets = subsets.map(|pairs| (pairs[0].subset.clone(), average(pairs))).collect();
        let partial = whole_count.is_some_and(|whole| pairs.len() < whole);
        Self(Stored { version: VERSION, benchmark, partial, whole_count, settings, subsets, pairs })
    }

    /// Whose rules were used.
    pub fn benchmark(&self) -> Benchmark {
        self.0.benchmark
    }

    /// The name of what was scored.
    pub fn label(&self) -> &str {
        &self.0.settings.label
    }

    /// Whether some of the benchmark's pairs were missing or filtered out.
    pub fn is_partial(&self) -> bool {
        self.0.partial
    }

    /// Whether [`Scoring::with_skip_invalid`](crate::Scoring::with_skip_invalid) was on.
    pub fn skips_invalid(&self) -> bool {
        self.0.settings.skip_invalid
    }

    /// A figure averaged by the benchmark's rule over the pairs of a subset that have it. The
    /// names are those of the printed table's columns and rows.
    pub fn figure(&self, subset: &str, name: &str) -> Option<f64> {
        Some(self.0.subsets.get(subset)?.figures.get(name)?.value)
    }

    /// The subset, name and value of every averaged figure.
    pub fn figures(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        self.0.subsets.iter().flat_map(|(subset, averages)| {
            averages
                .figures
                .iter()
                .map(move |(name, average)| (subset.as_str(), name.as_str(), average.value))
        })
    }

    /// Each pair's figures, in the order of the data set.
    pub fn pairs(&self) -> &[PairReport] {
        &self.0.pairs
    }

    /// The whole report as one JSON object.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0).expect("a report is plain data with text keys")
    }

    /// Reads what [`to_json`](Self::to_json) of this or an earlier release wrote.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let invalid = |error: serde_json::Error| Error::InvalidReport { cause: error.to_string() };
        match serde_json::from_str::<Header>(text).map_err(invalid)?.version {
            VERSION => serde_json::from_str(text).map(Self).map_err(invalid),
            found => Err(Error::Version { found, newest: VERSION }),
        }
    }
}

fn average(pairs: &[PairReport]) -> Subset {
    let mut by_name = IndexMap::<String, Vec<Figure>>::new();
    let mut seconds = Seconds::new();
    for pair in pairs {
        for (name, figure) in &pair.figures {
            by_name.entry(name.clone()).or_default().push(*figure);
        }
        for (stage, time) in &pair.seconds {
            *seconds.entry(stage.clone()).or_default() += time / pairs.len() as f64;
        }
    }
    rules::sort(&mut by_name);
    let figures = by_name.into_iter().filter_map(|(name, figures)| {
        Some((name, Average { pairs: figures.len(), value: Figure::pool(figures)?.value }))
    });
    Subset { pairs: pairs.len(), figures: figures.collect(), seconds }
}
