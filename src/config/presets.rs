//! The values of the presets. Each is a schedule of the matcher and a chain of TOML documents, a later one
//! laid over the earlier.

use std::sync::OnceLock;

use pgmflow_matching::{FeatureParams, Schedule};

use super::names::{Preset, Tuning};
use super::overlay;
use super::settings::Settings;

const PGM_C: &str = include_str!("presets/pgm-c.toml");
const BALANCED: &str = include_str!("presets/balanced.toml");
const FAST: &str = include_str!("presets/fast.toml");
const INSTANT: &str = include_str!("presets/instant.toml");
const BEST: &str = include_str!("presets/best.toml");
pub(super) const HALVED: &str = include_str!("presets/halved.toml");
const GREY: &str = "features = { forward_spaces = ['grey'], backward_spaces = ['grey'] }";
const SIGNS: &str = "features.gradients.encoding = 'sign'";
const RANDOM_ON_GRID: &str = "matching.finest.search.random_grid = 3";

fn matcher(preset: Preset) -> (FeatureParams, Schedule) {
    match preset {
        Preset::Instant | Preset::Fast => (FeatureParams::grey(), Schedule::fast()),
        Preset::Balanced => (FeatureParams::grey(), Schedule::balanced()),
        Preset::Best => (FeatureParams::grey(), Schedule::best()),
        _ => (FeatureParams::paper(), Schedule::paper()),
    }
}

fn changes_to_pgm_c(preset: Preset) -> &'static [&'static str] {
    match preset {
        Preset::Instant => &[BALANCED, FAST, INSTANT],
        Preset::Fast => &[BALANCED, FAST],
        Preset::Balanced => &[BALANCED],
        Preset::Best => &[BALANCED, BEST],
        Preset::PgmC => &[],
        Preset::PgmG => &[GREY],
        Preset::PgmCd => &[SIGNS],
        Preset::PgmGd => &[GREY, SIGNS],
        Preset::PgmC3 => &[RANDOM_ON_GRID],
        Preset::PgmG3 => &[GREY, RANDOM_ON_GRID],
    }
}

pub(super) fn settings(preset: Preset) -> Settings {
    static PARSED: [OnceLock<Settings>; Preset::ALL.len()] = [const { OnceLock::new() }; _];
    let parse = || {
        let mut base: Settings = toml::from_str(PGM_C).expect("the presets are tested");
        (base.features, base.matching) = matcher(preset);
        let lay_over = |settings, text: &&str| overlay::apply(&settings, overlay::parse(text)?);
        changes_to_pgm_c(preset).iter().try_fold(base, lay_over).expect("the presets are tested")
    };
    PARSED[preset as usize].get_or_init(parse).clone()
}

pub(super) fn tune(settings: &mut Settings, tuning: Tuning) {
    let (epic, variational) = (&mut settings.interpolation.epic, &mut settings.refinement);
    (
        epic.neighbors,
        epic.falloff,
        epic.consistency_neighbors,
        variational.warps,
        variational.sigma,
        variational.gamma,
    ) = match tuning {
        Tuning::Sintel => (160, 1.1, 25, 5, 1.1, 0.72),
        Tuning::Kitti => (160, 1.1, 25, 2, 1.7, 0.77),
        Tuning::Middlebury => (65, 0.2, 15, 25, 1.1, 0.72),
    };
}
