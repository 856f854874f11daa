//! All that is wrong with a config file, so that one look at it is enough.

use std::fmt::Display;
use std::ops::Range;

use fardrive_text::{Document, Error};

pub struct Mistakes<'a> {
    document: &'a Document,
    all: Vec<Error>,
    /// Parsing has dropped keys.
    is_pruned: bool,
}

impl<'a> Mistakes<'a> {
    /// `all` are those of parsing.
    pub fn new(document: &'a Document, all: Vec<Error>) -> Self {
        Self { document, is_pruned: !all.is_empty(), all }
    }

    pub fn add(&mut self, span: Range<usize>, problem: impl Display) {
        self.all.push(self.document.error_at(span, problem));
    }

    /// In place of what parsing has said of that line.
    pub fn explain(&mut self, span: Range<usize>, problem: &str) {
        let line = self.document.line_of(span.clone());
        self.all.retain(|error| error.line() != line);
        self.add(span, problem);
    }

    /// For something that is missing, which may only follow from a key that was dropped.
    pub fn lacks(&mut self, span: Range<usize>, problem: &str) {
        if !self.is_pruned {
            self.add(span, problem);
        }
    }

    pub fn take<T>(&mut self, span: Range<usize>, outcome: Result<T, impl Display>) -> Option<T> {
        outcome.map_err(|problem| self.add(span, problem)).ok()
    }

    pub fn finish(self) -> Result<(), Error> {
        Error::join(self.all).map_or(Ok(()), Err)
    }
}
