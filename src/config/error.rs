use pgmflow_core::ParameterError;

/// The version of the format that `Config::to_toml` writes.
pub(super) const VERSION: u32 = 1;

/// Settings that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum ConfigError {
    #[error("unknown {kind} `{name}`; the valid names are {}", valid.join(", "))]
    #[non_exhaustive]
    UnknownName { kind: &'static str, name: String, valid: Vec<String> },
    #[error("line {line} is not valid TOML: {cause}")]
    #[non_exhaustive]
    Syntax { line: usize, cause: String },
    #[error("`{key}` has a wrong value: {cause}")]
    #[non_exhaustive]
    Value { key: String, cause: String },
    #[error("in [{table}], {cause}")]
    #[non_exhaustive]
    Range { table: String, cause: ParameterError },
    #[error("the config has format version {found}, and this release reads version {VERSION}")]
    #[non_exhaustive]
    Version { found: i64 },
    #[error("a tuning holds EpicFlow's settings, so it applies only to the pgm-* presets")]
    TuningWithoutEpic,
    #[cfg(feature = "io")]
    #[error(transparent)]
    File(#[from] pgmflow_io::Error),
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile { path: std::path::PathBuf, cause: Box<ConfigError> },
}
