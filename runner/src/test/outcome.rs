//! How a test went.

use std::path::PathBuf;
use std::time::Duration;

use crate::files;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// The MSX did not do what the test expects.
    Failed,
    /// The test could not be run: its file is wrong, or something that it needs is missing.
    Broken,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub path: PathBuf,
    pub name: String,
    pub verdict: Verdict,
    pub took: Duration,
    /// `None` unless an emulated MSX ran.
    pub msx_seconds: Option<f64>,
    /// Lines of text from the debug device, and about what the emulator lacked. It is safe to print.
    pub log: String,
    /// Where and why it did not pass.
    pub(super) message: String,
    pub(super) details: String,
    /// PNG files, each with a word for what it shows. The screen's is empty.
    pub(super) pngs: Vec<(&'static str, Vec<u8>)>,
    /// Where they have been saved.
    pub(super) pictures: Vec<PathBuf>,
}

impl Outcome {
    /// All that is known of why the test did not pass. It is safe to print.
    pub fn report(&self) -> String {
        let line = |path: &PathBuf| format!("picture: {}\n", files::shown(path));
        let pictures = String::from_iter(self.pictures.iter().map(line));
        fardrive_text::printable(&format!("{}\n{}{pictures}", self.message, self.details))
    }
}
