//! The latest things that happened, for the control API.

use parking_lot::Mutex;
use serde::Serialize;
use std::collections::VecDeque;
use std::fmt;

use crate::media::FolderEventKind;

const KEPT: usize = 1000;

/// `docs/lab.md` lists them by their names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum EventKind {
    Booted,
    Returned,
    Left,
    Refused,
    Command,
    Restarted,
    Tested,
    Inserted,
    Ejected,
    Selected,
    Protected,
    Unprotected,
    Snapshot,
    SnapshotDeleted,
    RolledBack,
    Exported,
    Committed,
    Refreshed,
    Restored,
    Reloaded,
    Trouble,
    #[serde(untagged)]
    Folder(FolderEventKind),
}

impl fmt::Display for EventKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

#[derive(Debug, Clone)]
pub struct Event {
    /// From 1, without gaps.
    pub number: u64,
    pub unix_millis: i64,
    pub kind: EventKind,
    pub machine: String,
    /// The file or disk concerned.
    pub subject: String,
    pub detail: String,
}

#[derive(Default)]
pub struct Events(Mutex<VecDeque<Event>>);

impl Events {
    pub fn add(&self, kind: EventKind, machine: &str, subject: &str, detail: &str) {
        let mut events = self.0.lock();
        let number = events.back().map_or(1, |last| last.number + 1);
        if events.len() == KEPT {
            events.pop_front();
        }
        events.push_back(Event {
            number,
            unix_millis: jiff::Timestamp::now().as_millisecond(),
            kind,
            machine: machine.into(),
            subject: subject.into(),
            detail: detail.into(),
        });
    }

    pub fn after(&self, number: u64) -> Vec<Event> {
        let events = self.0.lock();
        // A number from the future is from before the server was restarted.
        let number =
            if events.back().is_some_and(|last| last.number < number) { 0 } else { number };
        events.iter().filter(|event| event.number > number).cloned().collect()
    }
}
