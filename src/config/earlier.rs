//! Configs that an earlier release printed whole.

use toml::{Table, Value};

/// The tables that every printed config has had.
const FIRST_TABLES: [&str; 6] = ["version", "features", "matching", "edges", "interpolation", "refinement"];

/// Parameters that came later, with the values that leave the method as it was.
const LATER: &str = include_str!("presets/later.toml");

/// A whole config describes one method, over whichever preset it is laid. So what it could not know of is
/// switched off. A config that only changes a preset is returned as it is.
pub(super) fn completed(mut config: Table) -> Table {
    if FIRST_TABLES.iter().all(|&key| config.contains_key(key)) {
        add_missing(&mut config, LATER.parse().expect("the presets are tested"));
    }
    config
}

fn add_missing(config: &mut Table, later: Table) {
    for (key, value) in later {
        match (config.get_mut(&key), value) {
            (None, value) => drop(config.insert(key, value)),
            (Some(Value::Table(inner)), Value::Table(later)) => add_missing(inner, later),
            _ => {}
        }
    }
}
