//! Carries out a test's actions on any kind of MSX, and judges what comes of them.

use std::path::Path;

use fardrive_emulator::{Console, Style};
use similar::TextDiff;

use super::plan::{Action, Expected, Handling, Planned, drive_letter};
use crate::files;

const SHOWN_BYTES: usize = 16;

pub enum Problem {
    /// The MSX did not do what the test expects. Holds a line that says so, and the details.
    Failed(String, String),
    /// The test could not be run.
    Broken(anyhow::Error),
}

impl Problem {
    pub fn failed(message: impl Into<String>) -> Self {
        Self::Failed(message.into(), String::new())
    }
}

impl<E: Into<anyhow::Error>> From<E> for Problem {
    fn from(error: E) -> Self {
        Self::Broken(error.into())
    }
}

pub struct Ended {
    pub code: u8,
    /// Without the command's echo and the next prompt.
    pub output: String,
}

/// Times are in MSX seconds, and drives count from 0.
pub trait Msx {
    fn start(&mut self, command: &str, timeout: f64) -> Result<(), Problem>;
    /// Waits for the last command to end, unless it has.
    fn finish(&mut self, timeout: f64) -> Result<Ended, Problem>;
    fn pause(&mut self, seconds: f64) -> Result<(), Problem>;
    fn insert(&mut self, drive: usize, path: Option<&Path>) -> Result<(), Problem>;
    fn read_file(&mut self, drive: usize, path: &str) -> Result<Option<Vec<u8>>, Problem>;
    fn handle(&mut self, handling: &Handling, timeout: f64) -> Result<(), Problem>;
}

pub fn perform(msx: &mut dyn Msx, planned: &Planned) -> Result<(), Problem> {
    let timeout = planned.timeout;
    match &planned.action {
        Action::Start(command) => msx.start(command, timeout),
        Action::Exit(expected) => {
            let Ended { code, output } = msx.finish(timeout)?;
            if code == *expected {
                return Ok(());
            }
            let message = format!("expected exit code {expected}, got {code} ({code:02X}h)");
            Err(Problem::Failed(message, section("output", &output)))
        }
        Action::Output(expected) => compare("the output", expected, &msx.finish(timeout)?.output),
        Action::Contains(texts) | Action::Lacks(texts) => {
            let (output, is_wanted) =
                (msx.finish(timeout)?.output, matches!(planned.action, Action::Contains(_)));
            let Some(text) = texts.iter().find(|text| output.contains(*text) != is_wanted) else {
                return Ok(());
            };
            let message = format!(
                "expected the output {}to contain {}",
                if is_wanted { "" } else { "not " },
                quoted(text)
            );
            Err(Problem::Failed(message, section("output", &output)))
        }
        Action::File { drive, path, expected } => {
            let name = format!("{}:\\{path}", drive_letter(*drive));
            judge_file(&name, msx.read_file(*drive, path)?, expected)
        }
        Action::Insert { drive, path } => msx.insert(*drive, path.as_deref()),
        Action::Pause(seconds) => msx.pause(*seconds),
        Action::Handle(handling) => msx.handle(handling, timeout),
    }
}

fn judge_file(name: &str, found: Option<Vec<u8>>, expected: &Expected) -> Result<(), Problem> {
    match (expected, found) {
        (Expected::Exists(true), Some(_)) | (Expected::Exists(false), None) => Ok(()),
        (Expected::Exists(false), Some(bytes)) => Err(Problem::failed(format!(
            "expected no file {name}, got one of {} bytes",
            bytes.len()
        ))),
        (_, None) => Err(Problem::failed(format!("expected a file {name}, got none"))),
        (Expected::Text(text), Some(bytes)) => {
            let before_end = bytes.split(|&code| code == 0x1A).next().unwrap_or_default();
            compare(name, text, &text_of(before_end))
        }
        (Expected::SameAs(path), Some(actual)) => {
            let shown = files::shown(path);
            let expected =
                std::fs::read(path).map_err(|error| anyhow::anyhow!("{shown}: {error}"))?;
            if expected == actual {
                return Ok(());
            }
            let at = expected.iter().zip(&actual).take_while(|(one, other)| one == other).count();
            let dump = |bytes: &[u8]| {
                let hex: String = bytes[at..]
                    .iter()
                    .take(SHOWN_BYTES)
                    .map(|byte| format!(" {byte:02X}"))
                    .collect();
                format!(
                    "{} bytes, from there:{}",
                    bytes.len(),
                    if hex.is_empty() { " none" } else { &hex }
                )
            };
            let details = format!("expected {}\nactual   {}\n", dump(&expected), dump(&actual));
            Err(Problem::Failed(
                format!("{name} differs from {shown} at offset {at} ({at:X}h)"),
                details,
            ))
        }
    }
}

/// The BIOS centres the text, so where a row begins tells nothing.
pub fn shows(rows: &[String], text: &str) -> bool {
    let trimmed = |rows: &str| rows.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    trimmed(&rows.join("\n")).contains(&trimmed(text))
}

pub fn text_of(codes: &[u8]) -> String {
    let mut text = String::new();
    Console::new(Style::Plain).decode(codes, &mut text);
    text
}

/// Editors strip spaces from the ends of lines, and shells differ in their blank lines.
fn compare(what: &str, expected: &str, actual: &str) -> Result<(), Problem> {
    let [expected, actual] = [expected, actual].map(|text| {
        let lines = text.trim_end().lines().map(str::trim_end).skip_while(|line| line.is_empty());
        lines.map(|line| format!("{line}\n")).collect::<String>()
    });
    if expected == actual {
        return Ok(());
    }
    let diff = TextDiff::configure()
        .timeout(std::time::Duration::from_secs(2))
        .diff_lines(&expected, &actual);
    let diff = diff.unified_diff().to_string();
    Err(Problem::Failed(format!("{what} is not as expected"), section("-expected +actual", &diff)))
}

/// Backslashes stay single, because paths are full of them.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\n', "\\n").replace('\t', "\\t"))
}

/// Part of a report. Of a long text it keeps both ends.
pub fn section(title: &str, text: &str) -> String {
    const KEPT_LINES: usize = 40;
    const LONGEST_LINE: usize = 400;
    let count = text.lines().count();
    let mut section = format!("{title}:{}\n", if count == 0 { " none" } else { "" });
    for (index, line) in text.lines().enumerate() {
        if index < KEPT_LINES || index + KEPT_LINES >= count {
            let (shown, rest) = line.split_at(line.floor_char_boundary(LONGEST_LINE));
            section +=
                format!("  | {shown}{}", if rest.is_empty() { "" } else { "..." }).trim_end();
            section.push('\n');
        } else if index == KEPT_LINES {
            section += &format!("  ({} more lines)\n", count - 2 * KEPT_LINES);
        }
    }
    section
}
