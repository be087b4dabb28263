//! Reads the TOML files that people write, however their editor saved them, and says where a mistake is.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
pub use toml::Spanned;

use super::{files, text};
use crate::suggestion;

/// An error in a TOML file. Its message begins with the line and column, where those are known.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Mistake(String);

/// The decoded text of a TOML file, with `\n` as its only line ending.
#[derive(Clone, Debug)]
pub struct TomlFile {
    text: String,
    /// Warnings for the user, of which there is one if the file's encoding had to be guessed.
    pub warnings: Vec<String>,
}

impl TomlFile {
    /// Reads the regular file at `path`, and decodes it as [`TomlFile::decode`] does.
    pub fn read(path: &Path) -> Result<Self, Mistake> {
        Self::decode(&files::read(path).map_err(|fault| Mistake(fault.to_string()))?)
    }

    /// Decodes UTF-8, UTF-16 or, with a warning, Windows-1252. The TOML is not parsed yet.
    pub fn decode(bytes: &[u8]) -> Result<Self, Mistake> {
        let mut warnings = Default::default();
        let text = text::decode(bytes, &mut warnings).map_err(|fault| Mistake(fault.to_string()))?;
        Ok(Self { text: text.into(), warnings: Vec::from_iter(warnings) })
    }

    /// Returns the decoded text, into which the span of each [`Spanned`] value points.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Deserialises the text. The file's `format` key, if it has one, must be from 1 to `newest`.
    pub fn parse<T: DeserializeOwned>(&self, newest: u32) -> Result<T, Mistake> {
        #[derive(serde::Deserialize)]
        struct Version {
            format: Option<Spanned<u32>>,
        }
        let explain = |error: toml::de::Error| {
            self.mistake(error.span().unwrap_or_default(), with_advice(error.message()))
        };
        let version: Version = toml::from_str(&self.text).map_err(explain)?;
        if let Some(format) = version.format.filter(|format| !(1..=newest).contains(format.get_ref())) {
            return Err(self.mistake(format.span(), format!("this zlab reads formats up to {newest}")));
        }
        toml::from_str(&self.text).map_err(explain)
    }

    /// Returns an error that gives `cause` at the line and column where the byte range `span` starts.
    pub fn mistake(&self, span: Range<usize>, cause: impl std::fmt::Display) -> Mistake {
        let before = self.text.get(..span.start).unwrap_or_default();
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        Mistake(format!("line {}, column {column}: {cause}", before.matches('\n').count() + 1))
    }
}

/// Puts the parser's message on one line, and adds a hint for a misspelt key or an unescaped backslash.
fn with_advice(message: &str) -> String {
    let message = message.trim().replace('\n', "; ");
    // serde quotes the unknown name, and then each known one.
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(name) if message.starts_with("unknown ") => {
            format!("{}{}", message.replacen("field", "key", 1), suggestion(name, quoted))
        }
        _ if message.contains("escape") || message.contains("unicode") => {
            format!("{message} (write a path with / or in 'single quotes')")
        }
        _ => message,
    }
}

/// Returns a setting's value as `--set` spells it: `true` is `on`, and a number needs no quotes.
pub fn spelling(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Boolean(is_on) => if *is_on { "on" } else { "off" }.into(),
        other => other.to_string(),
    }
}
