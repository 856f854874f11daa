//! Prints an answer for people, or as JSON.

use std::cell::RefCell;
use std::io::Write;

use anyhow::Result;
use fardrive_text::printable_json;

pub struct Output {
    pub json: bool,
    /// With this, nothing is printed.
    kept: Option<RefCell<Vec<u8>>>,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, kept: None }
    }

    /// For one of several answers that come at the same time.
    pub fn keeping(&self) -> Self {
        Self { json: self.json, kept: Some(RefCell::default()) }
    }

    pub fn kept(self) -> String {
        String::from_utf8_lossy(&self.kept.unwrap_or_default().into_inner()).into()
    }

    pub fn show(
        &self,
        value: &impl serde::Serialize,
        for_people: impl FnOnce() -> String,
    ) -> Result<()> {
        let text = if self.json {
            printable_json(&serde_json::to_string(value)?) + "\n"
        } else {
            for_people()
        };
        self.write(text.as_bytes())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        if let Some(kept) = &self.kept {
            return Ok(kept.borrow_mut().write_all(bytes)?);
        }
        let mut stdout = std::io::stdout();
        Ok(stdout.write_all(bytes).and_then(|()| stdout.flush())?)
    }
}
