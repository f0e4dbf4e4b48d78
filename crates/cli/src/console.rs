//! Results go to standard output and messages to standard error. Neither panics on a closed pipe.

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use anyhow::{Context, Result};
use serde_json::Value;

/// The format version of every JSON object that the commands print.
const JSON_VERSION: u32 = 1;

/// What a command has to say at its end.
pub struct Report {
    json: Value,
    text: String,
    note: String,
    failed: bool,
}

impl Report {
    /// For a command whose result is the text itself.
    pub fn result(json: Value, text: String) -> Self {
        Self { json, text, note: String::new(), failed: false }
    }

    /// For a command whose result is in files.
    pub fn note(json: Value, note: String) -> Self {
        Self { json, text: String::new(), note, failed: false }
    }

    pub fn failed_if(self, failed: bool) -> Self {
        Self { failed, ..self }
    }

    pub fn print(mut self, as_json: bool) -> Result<ExitCode> {
        if as_json {
            self.json["version"] = JSON_VERSION.into();
            self.text = format!("{}\n", self.json);
        } else if !self.note.is_empty() {
            say("", &self.note);
        }
        let mut out = io::stdout().lock();
        match out.write_all(self.text.as_bytes()).and_then(|()| out.flush()) {
            // A reader such as `head` has all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            other => other.context("standard output")?,
        }
        Ok(if self.failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}

pub fn warn(message: impl Display) {
    say("warning: ", message);
}

pub fn error(message: impl Display) {
    say("error: ", message);
}

fn say(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}{}", message.to_string().trim_end());
}

/// The number with the digits of an `f32`, where `Value::from` would show those of the nearest `f64`.
pub fn number(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}
