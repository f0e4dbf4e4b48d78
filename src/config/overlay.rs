//! Lays TOML over settings.

use toml::{Table, Value};

use super::error::ConfigError;
use super::settings::Settings;

pub(super) fn to_text(settings: &Settings) -> String {
    toml::to_string(settings).expect("checked settings hold only what TOML can")
}

/// Goes through text, where an `f32` keeps its short decimal form.
pub(super) fn to_table(settings: &Settings) -> Table {
    to_text(settings).parse().expect("we wrote this TOML")
}

pub(super) fn parse(text: &str) -> Result<Table, ConfigError> {
    // Old editors end lines with a lone carriage return, which TOML forbids.
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    text.parse().map_err(|error: toml::de::Error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start).min(text.len())];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let mut cause = error.message().replace('\n', "; ");
        // Word processors and web pages put in spaces, dashes and quotes that look like the plain ones.
        let mut letters =
            text.lines().nth(line - 1).unwrap_or_default().chars().take_while(|&letter| letter != '#');
        if let Some(letter) = letters.find(|letter| !letter.is_ascii()) {
            cause += &format!("; it holds U+{:04X}, which is not plain ASCII", u32::from(letter));
        }
        ConfigError::Syntax { line, cause }
    })
}

pub(super) fn apply(settings: &Settings, changes: Table) -> Result<Settings, ConfigError> {
    let (mut table, mut leaves) = (to_table(settings), Vec::new());
    collect_leaves(&table, changes, &[], &mut leaves)?;
    let mut changed = table.clone();
    leaves.iter().for_each(|(path, value)| *slot(&mut changed, path) = value.clone());
    changed.try_into().or_else(|_| {
        // Reading the settings back after each value is slow, but tells which one is wrong.
        leaves.into_iter().try_fold(settings.clone(), |_, (path, value)| {
            *slot(&mut table, &path) = value;
            table.clone().try_into().map_err(|error: toml::de::Error| ConfigError::Value {
                key: path.join("."),
                cause: error.message().replace('\n', "; "),
            })
        })
    })
}

fn slot<'a>(table: &'a mut Table, path: &[String]) -> &'a mut Value {
    path[1..].iter().fold(&mut table[&path[0]], |parent, key| &mut parent[key.as_str()])
}

fn collect_leaves(
    known: &Table,
    changes: Table,
    path: &[String],
    leaves: &mut Vec<(Vec<String>, Value)>,
) -> Result<(), ConfigError> {
    for (key, change) in changes {
        let current = known.get(&key);
        let path = [path, &[key]].concat();
        match (current, change) {
            (None, _) => {
                return Err(ConfigError::UnknownName {
                    kind: "key",
                    name: path.join("."),
                    valid: known.keys().cloned().collect(),
                });
            }
            (Some(Value::Table(known)), Value::Table(changes)) => {
                collect_leaves(known, changes, &path, leaves)?
            }
            (Some(Value::Table(_)), _) => {
                return Err(ConfigError::Value { key: path.join("."), cause: "expected a table".into() });
            }
            (Some(_), value) => leaves.push((path, value)),
        }
    }
    Ok(())
}
