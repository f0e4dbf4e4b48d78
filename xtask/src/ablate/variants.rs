//! What `ablate` runs.

use anyhow::{Context, Result};
use pgmflow::{Config, Estimator, Preset};
use pgmflow_benchmark::Benchmark;

use super::features::{DenseSift, LabColour};
use super::flowfields::{Cost, FlowFields};
use crate::settings::tuned;

pub const BASELINE: Preset = Preset::PgmC;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Group {
    /// The paper's other five variants
    Variants,
    /// The paper's three ablations
    Ablations,
    /// Other feature stages
    Features,
    /// FlowFields in place of the matcher
    Matchers,
    /// Choices that the paper leaves open
    Choices,
}

enum Change {
    Preset(Preset),
    /// TOML, laid over the baseline.
    Overlay(String),
    Stage(fn(Estimator) -> Estimator),
}

pub struct Variant {
    pub group: Group,
    pub name: String,
    change: Change,
}

impl Variant {
    pub fn preset(preset: Preset) -> Self {
        Self { group: Group::Variants, name: preset.to_string(), change: Change::Preset(preset) }
    }

    pub fn overlay(group: Group, name: impl Into<String>, toml: impl Into<String>) -> Self {
        Self { group, name: name.into(), change: Change::Overlay(toml.into()) }
    }

    fn config(&self, benchmark: Benchmark) -> Result<Config> {
        Ok(match &self.change {
            Change::Preset(preset) => tuned(*preset, benchmark),
            Change::Overlay(toml) => tuned(BASELINE, benchmark).with_toml(toml).context(self.name.clone())?,
            Change::Stage(_) => tuned(BASELINE, benchmark),
        })
    }

    pub fn estimator(&self, benchmark: Benchmark) -> Result<Estimator> {
        let estimator = Estimator::from_config(self.config(benchmark)?);
        Ok(if let Change::Stage(swap) = self.change { swap(estimator) } else { estimator })
    }

    /// Each choice lists all its candidates, and so the one that the baseline has taken.
    fn is_baseline(&self) -> bool {
        let is_unchanged = |config| config == tuned(BASELINE, Benchmark::Sintel);
        !matches!(self.change, Change::Stage(_)) && self.config(Benchmark::Sintel).is_ok_and(is_unchanged)
    }
}

pub fn all() -> Vec<Variant> {
    let presets = [Preset::PgmG, Preset::PgmCd, Preset::PgmGd, Preset::PgmC3, Preset::PgmG3];
    let ablation = |name, toml| Variant::overlay(Group::Ablations, name, toml);
    let stage = |group, name: &str, swap| Variant { group, name: name.into(), change: Change::Stage(swap) };
    let mut all = Vec::from(presets.map(Variant::preset));
    all.extend([
        ablation("no refinement of the initial field", "matching.round_trips = 0"),
        ablation("outliers handed on", "matching.hand_over_outliers = true"),
        ablation("no outlier record", "matching.outlier_record = false"),
        stage(Group::Features, "CIELab colour", |estimator| estimator.with_features(LabColour)),
        stage(Group::Features, "dense SIFT", |estimator| estimator.with_features(DenseSift::default())),
        stage(Group::Matchers, "FlowFields on census", |estimator| {
            estimator.with_matching(FlowFields(Cost::Census))
        }),
        stage(Group::Matchers, "FlowFields on gradients", |estimator| {
            estimator.with_matching(FlowFields(Cost::Gradients))
        }),
    ]);
    all.extend(choices());
    all.retain(|variant| !variant.is_baseline());
    all
}

fn choices() -> Vec<Variant> {
    let choice = |name: String, toml: String| Variant::overlay(Group::Choices, name, toml);
    let at = |levels: &[&str], key: &str, value: &str| {
        levels.iter().map(|level| format!("matching.{level}.{key} = {value}\n")).collect::<String>()
    };
    let everywhere = ["coarsest", "coarse", "finest"];
    let mut all = Vec::new();
    for (encoding, gain) in [("linear", 4), ("root", 16), ("root", 60)] {
        let toml = format!("features.gradients = {{ encoding = '{encoding}', gain = {gain} }}");
        all.push(choice(format!("{encoding} gradients, gain {gain}"), toml));
    }
    for pixels in ["1.0", "1.5", "3.0"] {
        all.push(choice(format!("check within {pixels} px"), at(&everywhere, "check_threshold", pixels)));
    }
    for (place, size) in [("at the end", "0"), ("at every level", "9")] {
        all.push(choice(format!("small regions dropped {place}"), at(&everywhere[..2], "min_region", size)));
    }
    for pixels in ["3", "12"] {
        all.push(choice(
            format!("regions similar within {pixels} px"),
            at(&["finest"], "region_similarity", pixels),
        ));
    }
    // Not a choice: it shows how much chance alone moves each figure.
    all.push(choice("another seed".into(), "seed = 1".into()));
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_is_valid_and_changes_something() {
        let all = all();
        all.iter().for_each(|variant| drop(variant.estimator(Benchmark::Kitti2012).unwrap()));
        let count = |group| all.iter().filter(|variant| variant.group == group).count();
        assert_eq!([Group::Variants, Group::Ablations, Group::Features].map(count), [5, 3, 2]);
    }

    #[test]
    fn flow_fields_finds_a_far_shift_between_the_pixels_and_takes_any_size() {
        let scene = pgmflow_scenes::Scene::translation(128, 96, [27.5, -10.25]);
        let (frames, dot) = ([0, 1].map(|time| scene.frame(time)), pgmflow::Plane::<u8>::new(1, 1, 1));
        for cost in [Cost::Census, Cost::Gradients] {
            let mut estimator = Estimator::new(BASELINE).with_matching(FlowFields(cost));
            let [first, second, dot] = [&frames[0], &frames[1], &dot]
                .map(|plane| pgmflow::FrameView::from_view(plane.view()).unwrap());
            let matches = estimator.find_matches(first, second).unwrap();
            let right = matches
                .iter()
                .filter(|found| (found.flow()[0] - 27.5).hypot(found.flow()[1] + 10.25) < 0.4)
                .count();
            assert!(right > 600 && 10 * right > 8 * matches.len(), "{cost:?}: {right} of {}", matches.len());
            estimator.estimate(dot, dot).unwrap();
        }
    }
}
