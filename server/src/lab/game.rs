//! A disk that takes the place of the one in a machine's first drive, until the machine's next reset.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::disks::{NamedDisk, Recipe};

/// A machine that takes longer to restart has been switched off, and the game is forgotten.
const RESTART_TIME: Duration = Duration::from_secs(60);

/// One disk, or the files of a set. A zip is one, with its own set inside.
pub struct Disks {
    pub all: Vec<Arc<NamedDisk>>,
    /// The one that goes in first.
    pub first: usize,
}

#[derive(Default)]
pub struct Game {
    wanted: Option<(Disks, Instant)>,
    /// Empty unless one is being played.
    pub disks: Vec<Arc<NamedDisk>>,
    /// What the drive had before.
    usual: Option<Arc<NamedDisk>>,
}

impl Game {
    pub fn resumed(disks: Vec<Arc<NamedDisk>>, usual: Option<Arc<NamedDisk>>) -> Self {
        Self { wanted: None, usual: usual.filter(|_| !disks.is_empty()), disks }
    }

    pub fn want(&mut self, disks: Disks) {
        self.wanted = Some((disks, Instant::now()));
    }

    pub fn is_wanted(&self) -> bool {
        self.wanted.as_ref().is_some_and(|(_, since)| since.elapsed() < RESTART_TIME)
    }

    pub fn take_wanted(&mut self) -> Option<Disks> {
        let is_wanted = self.is_wanted();
        self.wanted.take().filter(|_| is_wanted).map(|(disks, _)| disks)
    }

    pub fn sources(&self) -> Vec<Recipe> {
        self.disks.iter().filter_map(|disk| Some(disk.opened.as_ref()?.source.clone())).collect()
    }

    /// Returns what belongs in the drive, which has `inserted`.
    pub fn change(
        &mut self,
        new: Option<Disks>,
        inserted: Option<Arc<NamedDisk>>,
    ) -> Option<Arc<NamedDisk>> {
        let usual =
            if std::mem::take(&mut self.disks).is_empty() { inserted } else { self.usual.take() };
        let Some(Disks { all, first }) = new else { return usual };
        (self.disks, self.usual) = (all, usual);
        self.disks.get(first).cloned()
    }
}
