//! Waits for a change to anything that some tests depend on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use anyhow::{Context, Result};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::file;
use crate::files;

/// A build writes several files, so a change is over only after this long without another.
const CALM: Duration = Duration::from_millis(200);

/// Make it before the tests run, so that it also sees what changes meanwhile.
pub struct Watch {
    _watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    inputs: BTreeSet<PathBuf>,
    outputs: Vec<PathBuf>,
}

/// As the system names it in events, also if it is not there yet.
fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let known =
        |above: &Path| Some(above.canonicalize().ok()?.join(path.strip_prefix(above).ok()?));
    path.ancestors().find_map(known).unwrap_or(path).components().collect()
}

impl Watch {
    /// `outputs` are what a run of the tests writes.
    pub fn new(tests: &[PathBuf], others: &[&Path], outputs: &[&Path]) -> Result<Self> {
        let named = tests.iter().flat_map(|test| file::inputs(test));
        let inputs: BTreeSet<_> =
            named.map(|path| real(&path)).chain(others.iter().map(|path| real(path))).collect();
        let (sender, events) = channel();
        let mut watcher = notify::recommended_watcher(sender)?;
        // Editors and builds replace files and folders, which only the folder above them shows.
        let above = inputs.iter().filter_map(|it| it.ancestors().skip(1).find(|it| it.is_dir()));
        let folders: Vec<_> = inputs.iter().filter(|input| input.is_dir()).collect();
        let above = above.filter(|path| !folders.iter().any(|folder| path.starts_with(folder)));
        let above = above.map(|path| (path, RecursiveMode::NonRecursive));
        let below = folders.iter().map(|path| (path.as_path(), RecursiveMode::Recursive));
        for (path, mode) in above.chain(below) {
            let cannot = || format!("cannot watch {}; leave --watch out", files::shown(path));
            watcher.watch(path, mode).with_context(cannot)?;
        }
        let outputs = outputs.iter().map(|path| real(path)).collect();
        Ok(Self { _watcher: watcher, events, inputs, outputs })
    }

    /// Hidden files are not on a drive, and editors keep their own among them.
    fn matters(&self, path: &Path) -> bool {
        let is_shown =
            |within: &Path| within.iter().all(|it| !it.as_encoded_bytes().starts_with(b"."));
        let concerns = |input: &PathBuf| {
            input.starts_with(path) || path.strip_prefix(input).is_ok_and(is_shown)
        };
        self.inputs.iter().any(concerns) && !self.outputs.iter().any(|it| path.starts_with(it))
    }

    /// Returns a file that has changed.
    pub fn wait(self) -> Result<PathBuf> {
        let change = |event: notify::Result<Event>| {
            let event = event.ok().filter(|event| !event.kind.is_access())?;
            event.paths.into_iter().find(|path| self.matters(path))
        };
        let first =
            self.events.iter().find_map(change).context("the system reports no more changes")?;
        loop {
            std::thread::sleep(CALM);
            if self.events.try_iter().filter_map(change).count() == 0 {
                return Ok(first);
            }
        }
    }
}
