//! Choosing the pairs to score.

use std::path::Path;

use pgmflow_scenes::Scene;

use crate::layout::{Split, find_pairs};
use crate::pair::Source;
use crate::{Benchmark, Error, Pair};

/// Pairs of one benchmark, subset after subset. It may be any part of the publisher's copy.
#[derive(Clone, Debug)]
pub struct Dataset {
    benchmark: Benchmark,
    pairs: Vec<Pair>,
    whole: Option<usize>,
}

impl Dataset {
    /// The pairs with truth under `folder`, which holds `training/` (for Middlebury, `other-data/`).
    /// KITTI 2012's colour frames are used where they are present, else its grey ones.
    pub fn open(benchmark: Benchmark, folder: impl AsRef<Path>) -> Result<Self, Error> {
        let pairs = find_pairs(benchmark, Split::Training, folder.as_ref())?;
        Ok(Self { benchmark, pairs, whole: benchmark.training_pairs() })
    }

    /// The test pairs under `folder`, which have no truth.
    pub fn open_test(benchmark: Benchmark, folder: impl AsRef<Path>) -> Result<Self, Error> {
        let pairs = find_pairs(benchmark, Split::Test, folder.as_ref())?;
        Ok(Self { benchmark, pairs, whole: benchmark.test_pairs() })
    }

    /// The demo scene, the textureless scene and the random scenes of the seeds `0..random`.
    pub fn scenes(width: usize, height: usize, random: usize) -> Result<Self, Error> {
        pgmflow_core::limits::check_size(width, height)?;
        let pair = |subset, name: String, scene| Pair {
            subset,
            scene: name.clone(),
            name,
            source: Source::Rendered(scene),
        };
        let mut pairs = vec![
            pair("demo", "demo".into(), Scene::demo(width, height)),
            pair("textureless", "textureless".into(), Scene::textureless(width, height)),
        ];
        let seeded = |seed| pair("random", format!("seed_{seed:03}"), Scene::random(width, height, seed));
        pairs.extend((0..random as u64).map(seeded));
        Ok(Self { benchmark: Benchmark::Scenes, pairs, whole: None })
    }

    /// Keeps the pairs for which `keep` holds.
    #[must_use]
    pub fn filter(mut self, keep: impl FnMut(&Pair) -> bool) -> Self {
        self.pairs.retain(keep);
        self
    }

    /// Keeps at most `count` pairs of each subset, evenly spread over it.
    #[must_use]
    pub fn thin(self, count: usize) -> Self {
        let subsets = self.pairs.chunk_by(|a, b| a.subset == b.subset);
        let pairs = subsets.flat_map(|pairs| {
            let count = count.min(pairs.len());
            (0..count).map(move |index| pairs[(2 * index + 1) * pairs.len() / (2 * count)].clone())
        });
        Self { pairs: pairs.collect(), ..self }
    }

    /// Whose layout and rules apply.
    pub fn benchmark(&self) -> Benchmark {
        self.benchmark
    }

    /// The pairs.
    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// How many pairs the publisher's whole copy has. Rendered scenes have no such number.
    pub fn whole_count(&self) -> Option<usize> {
        self.whole
    }
}
