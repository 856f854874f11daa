//! A TOML file, whose mistakes are reported with their line.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::{self, Deserialize, DeserializeOwned, Deserializer};

use toml::de::{DeTable, DeValue};

use crate::{decode, printable};

const LIMIT: u64 = 1 << 20;
const LONGEST_QUOTE: usize = 160;
const MOST_MISTAKES: usize = 100;
const BACKSLASH: &str = "between double quotes a backslash begins an escape; \
                         put the text in 'single quotes', or double each backslash";

/// Names the file, the line, the cause and the remedy. It is safe to print.
#[derive(Debug, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    text: String,
    line: usize,
}

impl Error {
    fn new(path: &Path, problem: impl Display) -> Self {
        Self { text: printable(&format!("{}: {problem}", path.display())), line: 0 }
    }

    /// From 1, or 0 if it has none.
    pub fn line(&self) -> usize {
        self.line
    }

    /// All of them in one, in the order of their lines. `None` if there are none.
    pub fn join(mut errors: Vec<Self>) -> Option<Self> {
        errors.sort_by_key(|error| error.line);
        errors.dedup_by(|one, other| one.text == other.text);
        let texts: Vec<_> =
            errors.iter().take(MOST_MISTAKES).map(|error| &error.text[..]).collect();
        Some(Self { text: texts.join("\n"), line: errors.first()?.line })
    }
}

/// A path, a name or a command. It has no control characters, so `"C:\temp\new"`, which is valid
/// TOML with a tab and a line feed in it, is reported and not misread.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OneLine(pub String);

impl<'de> Deserialize<'de> for OneLine {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        match text.chars().find(|character| character.is_control()) {
            None => Ok(Self(text)),
            Some(control) => Err(de::Error::custom(format!(
                "this holds the control character {control:?}: {BACKSLASH}"
            ))),
        }
    }
}

#[derive(Debug)]
pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    /// Reads up to 1 MiB.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(LIMIT + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::new(path, format!("{error}; check the path")))?;
        if bytes.len() as u64 > LIMIT {
            return Err(Error::new(path, "over 1 MiB is too large; check the path"));
        }
        Self::from_bytes(path, &bytes)
    }

    /// `bytes` stand for the file at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let error = match decode(bytes) {
            Ok(text) => return Ok(Self { path: path.into(), text }),
            Err(error) => Error::new(path, error),
        };
        // Nothing tells which code page it is, but in a comment that does not matter.
        let is_utf16 = bytes.contains(&0)
            || bytes.starts_with(&[0xFF, 0xFE])
            || bytes.starts_with(&[0xFE, 0xFF]);
        let lossy = decode(String::from_utf8_lossy(bytes).as_bytes()).ok().filter(|_| !is_utf16);
        let document = Self { path: path.into(), text: lossy.ok_or(error)? };
        match first_outside_comments(&document.text, char::REPLACEMENT_CHARACTER) {
            None => Ok(document),
            Some(at) => {
                let line = document.line_of(at..at);
                Err(Error::new(
                    path,
                    format!("line {line} is not UTF-8 text; save the file as UTF-8"),
                ))
            }
        }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let table = toml::Deserializer::parse(&self.text).map_err(|it| self.syntax_error(&it))?;
        T::deserialize(table).map_err(|error| self.value_error(&error))
    }

    /// As [`Self::parse`], but goes on after a mistake, as if the key that has it were not there.
    pub fn parse_all<T: DeserializeOwned>(&self) -> (Option<T>, Vec<Error>) {
        let (mut table, faults) = DeTable::parse_recoverable(&self.text);
        let mut errors: Vec<_> =
            faults.iter().take(MOST_MISTAKES).map(|it| self.syntax_error(it)).collect();
        // After a wrong quote or bracket, the rest may mean anything.
        errors.dedup_by_key(|error| error.line);
        while faults.is_empty() && errors.len() < MOST_MISTAKES {
            let error = match T::deserialize(toml::Deserializer::from(table.clone())) {
                Ok(value) => return (Some(value), errors),
                Err(error) => error,
            };
            errors.push(self.value_error(&error));
            if !error.span().is_some_and(|span| prune(table.get_mut(), span.start)) {
                break;
            }
        }
        (None, errors)
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let span = error.span().unwrap_or(0..0);
        let problem = hint(self.line_at(span.start), error.message()).unwrap_or(error.message());
        self.error_at(span, problem)
    }

    fn value_error(&self, error: &toml::de::Error) -> Error {
        // A key that is missing from the top level has no place.
        match error.span().filter(|span| span.end > 0) {
            Some(span) => self.error_at(span, error.message().trim_end()),
            None => Error::new(&self.path, error.message().trim_end()),
        }
    }

    /// For a mistake that parsing cannot see. `span` comes from a [`crate::Spanned`] value.
    pub fn error_at(&self, span: Range<usize>, problem: impl Display) -> Error {
        let quote: String = self.line_at(span.start).trim().chars().take(LONGEST_QUOTE).collect();
        let line = self.line_of(span);
        Error { line, ..Error::new(&self.path, format!("line {line}: {problem}\n    {quote}")) }
    }

    /// The number of the line on which `span` begins, from 1.
    pub fn line_of(&self, span: Range<usize>) -> usize {
        self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
    }

    fn line_at(&self, offset: usize) -> &str {
        self.text.lines().nth(self.line_of(offset..offset) - 1).unwrap_or_default()
    }

    /// A path as the file gives it: relative to the file's folder, with either kind of slash.
    pub fn resolve(&self, path: &str) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let as_given = folder.join(path);
        if cfg!(windows) || as_given.exists() {
            return as_given;
        }
        folder.join(path.replace('\\', "/"))
    }
}

/// Removes the innermost key or element at that offset. False if there is none.
fn prune(table: &mut DeTable, at: usize) -> bool {
    if table.iter_mut().any(|(_, value)| prune_within(value.get_mut(), at)) {
        return true;
    }
    let found =
        table.iter().find(|(key, value)| key.span().contains(&at) || value.span().contains(&at));
    found.map(|(key, _)| key.clone()).and_then(|key| table.remove(&key)).is_some()
}

fn prune_within(value: &mut DeValue, at: usize) -> bool {
    match value {
        DeValue::Table(table) => prune(table, at),
        DeValue::Array(array) => {
            if array.iter_mut().any(|element| prune_within(element.get_mut(), at)) {
                return true;
            }
            let count = array.len();
            *array =
                array.iter().filter(|element| !element.span().contains(&at)).cloned().collect();
            array.len() < count
        }
        _ => false,
    }
}

fn first_outside_comments(text: &str, wanted: char) -> Option<usize> {
    let (mut at, mut closer) = (0, None::<&str>);
    while let Some(character) = text[at..].chars().next() {
        let rest = &text[at..];
        let opener = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|it| rest.starts_with(it));
        at += match (closer, character) {
            _ if character == wanted => return Some(at),
            (None, '#') => rest.find('\n')?,
            (None, _) if opener.is_some() => {
                closer = opener;
                opener?.len()
            }
            (Some("\"" | "\"\"\""), '\\') if rest[1..].starts_with(['"', '\\']) => 2,
            (Some(end), _) if rest.starts_with(end) => closer.take()?.len(),
            _ => character.len_utf8(),
        };
    }
    None
}

/// The likely cause of a syntax error, where the parser's own words would not lead to it.
fn hint(line: &str, message: &str) -> Option<&'static str> {
    let is_escape = ["escape", "unicode", "hex"].iter().any(|word| message.contains(word));
    let is_quoted = line.split_once('"').is_some_and(|(_, rest)| rest.contains('\\'));
    if is_quoted && (is_escape || line.contains("\\\"")) {
        Some(BACKSLASH)
    } else if line.contains(['“', '”', '‘', '’']) {
        Some("these are a word processor's curly quotes; use plain ones")
    } else if line.contains('\u{A0}') {
        Some("this line has a no-break space, as text from a web page may; use a plain space")
    } else {
        None
    }
}
