//! What the results in an output folder were made from.

use std::{collections::HashMap, fs, io::ErrorKind, path::Path};

use pgmflow::{
    Config,
    io::{self, support::fingerprint},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Error, clip::Clip, error::Result, names, task::Task};

const FILE_NAME: &str = ".pgmflow-video.json";
const FORMAT_VERSION: u32 = 1;

/// The range, the shard and the wanted extras are not in it: they decide which files are written,
/// not what is in one.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Record {
    version: u32,
    pub settings: Settings,
    input: Input,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pgmflow: String,
    pub format: String,
    step: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pairs: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    channel: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slice: Option<usize>,
    /// The picture's fingerprint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mask: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    alpha: bool,
    max_side: Option<usize>,
    /// Not a `Config`, so that a record of any release can be opened and compared.
    config: Value,
}

/// No paths and no dates, which differ between the machines of a cluster.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Input {
    /// The file's fingerprint, and the stream if it is not the first.
    Video(String),
    /// Each frame's name and fingerprint.
    Frames(Vec<(String, String)>),
}

impl Record {
    pub fn new(task: &Task, clip: &Clip, config: &Config) -> Result<Self> {
        let input = match clip {
            Clip::Video(video) => {
                let stream = video.later_stream().map(|index| format!(" stream {index}")).unwrap_or_default();
                Input::Video(fingerprint(&video.path).map_err(Error::io(&video.path))? + &stream)
            }
            Clip::Stack(stack) => Input::Video(fingerprint(stack.path()).map_err(Error::io(stack.path()))?),
            // An unreadable frame is reported when its turn comes.
            Clip::Folder(folder) => Input::Frames(
                (folder.frames.iter())
                    .map(|path| {
                        (
                            names::stem(path).to_string_lossy().into_owned(),
                            fingerprint(path).unwrap_or_default(),
                        )
                    })
                    .collect(),
            ),
        };
        let settings = Settings {
            pgmflow: env!("CARGO_PKG_VERSION").to_owned(),
            format: task.output.format.to_string(),
            step: task.step,
            pairs: task.in_pairs,
            channel: task.choice.channel(),
            slice: task.choice.slice(),
            mask: task.mask.as_deref().map(|path| fingerprint(path).map_err(Error::io(path))).transpose()?,
            alpha: task.uses_alpha,
            max_side: task.max_side,
            config: plain(config).map_err(Error::settings)?,
        };
        Ok(Self { version: FORMAT_VERSION, settings, input })
    }

    /// `None` if the folder has no record that this release understands.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE_NAME);
        match fs::read(&path) {
            Ok(bytes) => Ok(serde_json::from_slice::<Self>(&bytes)
                .ok()
                .filter(|record| record.version == FORMAT_VERSION)
                .map(Self::migrated)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io(&path)(error)),
        }
    }

    /// With the config in today's format, so that a new format alone is no difference in the settings.
    fn migrated(mut self) -> Self {
        if let Ok(config) = Config::deserialize(&self.settings.config).and_then(|config| plain(&config)) {
            self.settings.config = config;
        }
        self
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let bytes = serde_json::to_vec_pretty(self).map_err(Error::settings)?;
        Ok(io::support::write_file(folder.join(FILE_NAME), &bytes)?)
    }

    /// Gives, for a result's name, the fingerprints of the two frames that this job makes it from.
    pub fn sources<'a>(&'a self) -> impl Fn(&str) -> Option<[&'a str; 2]> {
        let mut pairs = HashMap::new();
        if let Input::Frames(frames) = &self.input {
            for ((name, first), (_, second)) in frames.iter().zip(frames.iter().skip(self.settings.step)) {
                pairs.insert(name.as_str(), [first.as_str(), second.as_str()]);
            }
        }
        move |name| match &self.input {
            Input::Frames(_) => pairs.get(name).copied(),
            Input::Video(file) => (name.len() >= 6 && name.bytes().all(|byte| byte.is_ascii_digit()))
                .then_some([file.as_str(); 2]),
        }
    }
}

/// Through text, so that floats get the digits with which they come back from the file.
fn plain(config: &Config) -> serde_json::Result<Value> {
    serde_json::from_str(&serde_json::to_string(config)?)
}

impl Settings {
    /// The first setting that differs, in words.
    pub fn difference(&self, new: &Self) -> Option<String> {
        fn find(key: &str, old: &Value, new: &Value) -> Option<String> {
            let (Value::Object(old_table), Value::Object(new_table)) = (old, new) else {
                let show = |value: &Value| match value {
                    Value::Null => "not set".to_owned(),
                    Value::Object(_) | Value::Array(_) => "one table".to_owned(),
                    value => value.to_string(),
                };
                return (old != new).then(|| match (show(old), show(new)) {
                    (old, new) if old == new => format!("`{key}` was different"),
                    (old, new) => format!("`{key}` was {old}, and is now {new}"),
                });
            };
            let dot = if key.is_empty() { "" } else { "." };
            let mut keys = old_table.keys().chain(new_table.keys());
            keys.find_map(|inner| find(&format!("{key}{dot}{inner}"), &old[inner], &new[inner]))
        }
        find("", &serde_json::json!(self), &serde_json::json!(new))
    }
}
