use pgmflow::{Config, ConfigError, Estimator, FlowField, Preset, Tuning};
use pgmflow_scenes::Scene;

use crate::common::{PLAIN_STAGES, frame, pair};

fn message(toml: &str) -> String {
    Config::default().with_toml(toml).unwrap_err().to_string()
}

#[test]
fn a_printed_preset_is_that_preset_over_any_other() {
    for &preset in Preset::ALL {
        let config = Config::new(preset).with_seed(u64::MAX - 1);
        assert_eq!(Config::new(Preset::PgmGd).with_toml(&config.to_toml()).unwrap(), config);
        assert_eq!(preset.name().parse::<Preset>().unwrap(), preset);
        assert_eq!(Preset::ALL.iter().filter(|&&other| Config::new(other) == Config::new(preset)).count(), 1);
    }
}

#[test]
fn a_stored_config_of_version_1_opens_whole() {
    fn assert_holds(loaded: &toml::Value, stored: &toml::Value) {
        match stored.as_table() {
            Some(table) => table.iter().for_each(|(key, value)| assert_holds(&loaded[key], value)),
            None => assert_eq!(loaded, stored),
        }
    }
    let samples = [
        (include_str!("../samples/config-v1.toml"), PLAIN_STAGES),
        (include_str!("../samples/config-v1-vetting.toml"), "repair.enabled = false\nfusion.rivals = []"),
    ];
    let with_repair = include_str!("../samples/config-v1-repair.toml");
    let mut stored: toml::Table = with_repair.parse().unwrap();
    stored.remove("version");
    let opened = Config::new(Preset::Best).with_toml(with_repair).unwrap();
    assert_holds(&toml::from_str(&opened.to_toml()).unwrap(), &stored.into());
    assert_eq!(
        opened,
        opened.clone().with_toml("repair.cycles = []\nrefinement.occlusion_misfit = 0.0").unwrap()
    );
    for (text, later_stages) in samples {
        let loaded = Config::new(Preset::PgmC).with_toml(text).unwrap().to_toml();
        let mut stored: toml::Table = text.parse().unwrap();
        stored.remove("version");
        assert_holds(&toml::from_str(&loaded).unwrap(), &stored.into());
        let opened = Config::new(Preset::Instant).with_toml(text).unwrap();
        let unscaled =
            "intake = { half_size = false, large_pixels = 0, max_gain = 1.0 }\nedges.half_size = false";
        assert_eq!(opened, opened.clone().with_toml(later_stages).unwrap().with_toml(unscaled).unwrap());
        let opened = Config::default().with_toml(text).unwrap();
        assert_eq!(opened, opened.clone().with_toml(later_stages).unwrap());
    }
    // Resume records are compared key by key, so not even a stage that is off may take the preset's values.
    for text in samples.map(|(text, _)| text).into_iter().chain([with_repair]) {
        let over = |preset| Config::new(preset).with_toml(text).unwrap();
        Preset::ALL.iter().for_each(|&preset| assert_eq!(over(preset), over(Preset::PgmC), "{preset}"));
    }
    assert_eq!(Config::default().with_toml("version = 1").unwrap(), Config::default());
    assert!(matches!(
        Config::default().with_toml("version = 99"),
        Err(ConfigError::Version { found: 99, .. })
    ));
}

#[test]
fn mistakes_are_named_with_what_would_be_right() {
    assert!(
        message("refinement.warp = 1")
            .starts_with("unknown key `refinement.warp`; the valid names are warps, sweeps")
    );
    assert_eq!(
        message("[matching.finest.search]\nradius = 99"),
        "in [matching.finest.search], `radius` is 99, but must be from 1 to 15"
    );
    assert!(message("edges.gain = 'high'").starts_with("`edges.gain` has a wrong value"));
    assert!(message("edges = 3").contains("expected a table"));
    assert!(message("interpolation.method = 'epik'").contains("`epic` or `piecewise`"));
    assert!(message("seed = 1\r\n\r\nedges.gain = 0,5").starts_with("line 3 "));
    assert!(message("edges.gain\u{a0}= 1").contains("U+00A0"));
    assert!("fats".parse::<Preset>().unwrap_err().to_string().contains("fast, balanced, best, pgm-c"));
    assert!(matches!(Config::default().with_tuning(Tuning::Kitti), Err(ConfigError::TuningWithoutEpic)));
}

#[test]
fn a_file_is_read_as_windows_saves_it_and_named_in_its_errors() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("mine.toml"), "features.forward_spaces = ['gray']\r\n");
    let read = || Config::new(Preset::PgmC).with_file(&path);
    assert!(matches!(read(), Err(ConfigError::File(_))));
    std::fs::write(&path, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    assert_eq!(read().unwrap(), Config::new(Preset::PgmC).with_toml(&text.replace("gray", "grey")).unwrap());
    std::fs::write(&path, "sead = 1").unwrap();
    assert!(read().unwrap_err().to_string().contains("mine.toml: unknown key `sead`"));
}

#[test]
fn a_tuning_is_epicflows_published_one() {
    let by_hand = "interpolation.epic = { neighbors = 160, falloff = 1.1 }\nrefinement = { warps = 2, sigma = 1.7, gamma = 0.77 }";
    assert_eq!(
        Config::new(Preset::PgmC).with_tuning(Tuning::Kitti).unwrap(),
        Config::new(Preset::PgmC).with_toml(by_hand).unwrap()
    );
}

#[test]
fn each_ablation_of_the_paper_changes_the_matches() {
    let [first, second] = pair(&Scene::demo(200, 120));
    let matches = |toml: &str| {
        Estimator::from_config(Config::new(Preset::PgmG).with_toml(toml).unwrap())
            .find_matches(frame(&first), frame(&second))
            .unwrap()
    };
    let paper = matches("");
    assert!(matches("matching.outlier_record = false").len() > paper.len());
    assert_ne!(matches("matching.round_trips = 0"), paper);
    assert_ne!(matches("matching.hand_over_outliers = true"), paper);
}

fn numeric_keys(value: &toml::Value, path: &str) -> Vec<String> {
    match value {
        toml::Value::Table(table) => {
            table.iter().flat_map(|(key, value)| numeric_keys(value, &format!("{path}.{key}"))).collect()
        }
        toml::Value::Integer(_) | toml::Value::Float(_) => vec![path[1..].to_owned()],
        _ => Vec::new(),
    }
}

#[test]
fn both_ends_of_every_range_give_finite_flow() {
    const RISING: [&str; 30] = [
        "-inf",
        "-1",
        "0",
        "0.0001",
        "0.001",
        "0.01",
        "0.05",
        "0.1",
        "1",
        "1.99",
        "3",
        "4",
        "8",
        "10",
        "15",
        "16",
        "31",
        "32",
        "64",
        "100",
        "127",
        "128",
        "256",
        "400",
        "1024",
        "10000",
        "67108864",
        "9223372036854775807",
        "inf",
        "nan",
    ];
    let [first, second] = pair(&Scene::demo(70, 66));
    let deep = "matching = { min_levels = 4, rematches = 1 }\nrefinement.warps = 1";
    for base in [Preset::Best, Preset::PgmG].map(|preset| Config::new(preset).with_toml(deep).unwrap()) {
        for key in numeric_keys(&toml::from_str(&base.to_toml()).unwrap(), "") {
            let set = |value: &&str| base.clone().with_toml(&format!("{key} = {value}")).ok();
            assert!(set(&"nan").is_none() && set(&"inf").is_none(), "{key}");
            for config in [RISING.iter().find_map(set), RISING.iter().rev().find_map(set)] {
                let flow =
                    Estimator::from_config(config.unwrap()).estimate(frame(&first), frame(&second)).unwrap();
                assert!(flow.as_slice().iter().all(|&vector| FlowField::is_known(vector)), "{key}");
            }
        }
    }
}
