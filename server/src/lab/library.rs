//! Opens each folder and image once, so that a reload finds the disks that are in use unchanged.

use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use super::disks::{Mode, NamedDisk, Opened, Recipe, file_name};
use super::events::{EventKind, Events};
use super::plan::Limits;
use crate::media::{
    Activity, Backlog, Disk, FolderEvent, FolderOptions, Home, OpenError, Options, Waiting,
};

#[derive(Default)]
pub struct Library {
    pub options: Options,
    pub events: Arc<Events>,
    /// `None` without a state folder.
    backlog: Option<Backlog>,
    /// Every folder that has been open for writing.
    served: Mutex<BTreeSet<PathBuf>>,
    overlay_limit: AtomicU64,
    opened: Mutex<Vec<Weak<Opened>>>,
}

impl Library {
    pub fn new(options: Options) -> Self {
        let (backlog, overlay_limit) = (Backlog::open(&options).ok(), Limits::default().overlay);
        Self { options, backlog, overlay_limit: overlay_limit.into(), ..Self::default() }
    }

    /// In all folders of the state folder, whoever serves them.
    pub fn waiting(&self) -> Vec<Waiting> {
        self.backlog.iter().flat_map(Backlog::list).collect()
    }

    /// Tries to deliver the saves of machines that are not attached. May block.
    pub fn retry(&self) {
        self.backlog.iter().for_each(Backlog::retry);
    }

    pub fn has_served(&self, folder: &Path) -> bool {
        self.served.lock().contains(folder)
    }

    /// A finished save of the machine's that the folder lacks even after another try. May block.
    pub fn undelivered(&self, folder: &Path, machine: &str) -> Option<Waiting> {
        let is_its =
            |it: &Waiting| !it.is_open && it.folder == folder && it.machine_id() == machine;
        self.waiting().iter().any(is_its).then(|| self.retry())?;
        self.waiting().into_iter().find(is_its)
    }

    pub fn open(&self, source: Recipe, name: Option<&str>) -> Result<Arc<NamedDisk>, OpenError> {
        self.open_with(source, name, &self.options)
    }

    /// A disk image in a folder, as [`Self::open`] does. What it is given stays out of a folder that
    /// the machine may not change.
    pub fn open_within(
        &self,
        folder: &NamedDisk,
        path: &Path,
    ) -> Result<Arc<NamedDisk>, OpenError> {
        let outside = || OpenError::new(path, "it is not a file of the shared folder");
        let Home { path: root, options, access } = folder.medium.home().ok_or_else(outside)?;
        let full = root.join(path);
        if !full.canonicalize().is_ok_and(|real| real.starts_with(&root) && real.is_file()) {
            return Err(outside());
        }
        let (mode, options) = match (access.into(), &folder.opened) {
            (Mode::ReadOnly, Some(_)) => (Mode::Private, &self.options),
            (mode, _) => (mode, &options),
        };
        self.open_with(Recipe { path: full, mode, ..Recipe::default() }, None, options)
    }

    fn open_with(
        &self,
        mut source: Recipe,
        name: Option<&str>,
        options: &Options,
    ) -> Result<Arc<NamedDisk>, OpenError> {
        let given_name = source.path.file_name().map(|_| file_name(&source.path));
        // A link to an image may be pointed elsewhere, so only its folder is resolved.
        let real = match (source.path.is_dir(), source.path.parent(), source.path.file_name()) {
            (false, Some(folder), Some(file)) => {
                Path::new(".").join(folder).canonicalize().map(|folder| folder.join(file))
            }
            _ => source.path.canonicalize(),
        };
        source.path = real.unwrap_or(source.path);
        if options.read_only {
            source.mode = Mode::ReadOnly;
        }
        let name = name.map(Into::into).or(given_name).unwrap_or_else(|| file_name(&source.path));
        let known = self.in_use().into_iter().find(|opened| opened.source == source);
        let opened = known.map_or_else(|| self.open_anew(source, options.clone()), Ok)?;
        let (mode, medium) = (opened.source.mode, opened.controls.clone());
        Ok(Arc::new(NamedDisk { name, mode, medium, opened: Some(opened) }))
    }

    fn open_anew(&self, source: Recipe, mut options: Options) -> Result<Arc<Opened>, OpenError> {
        let (events, folder) = (self.events.clone(), file_name(&source.path));
        let activity = Activity::new(move |event: &FolderEvent| {
            let machine = event.machine.strip_suffix("#1").unwrap_or(&event.machine);
            let subject = format!("{folder}/{}", event.path);
            events.add(EventKind::Folder(event.kind), machine, &subject, &event.detail);
        });
        if source.size.is_some() && source.path.is_file() {
            return Err(OpenError::new(&source.path, FolderOptions::SIZE_OF_IMAGE));
        }
        options.folder.activity = activity.clone();
        options.folder.floppy |= source.floppy;
        // A disk's own form wins over the command line's.
        options.folder.size = source.size.or(options.folder.size.filter(|_| !source.floppy));
        options.folder.ignore.extend_from_slice(&source.ignore);
        let controls = Disk::open(&source.path, &options, source.mode.access())?;
        controls.set_overlay_limit(self.overlay_limit.load(Relaxed));
        if source.mode != Mode::ReadOnly && source.path.is_dir() {
            self.served.lock().insert(source.path.clone());
        }
        let opened = Arc::new(Opened { source, controls, activity });
        self.opened.lock().push(Arc::downgrade(&opened));
        Ok(opened)
    }

    pub fn in_use(&self) -> Vec<Arc<Opened>> {
        let mut opened = self.opened.lock();
        opened.retain(|opened| opened.strong_count() > 0);
        opened.iter().filter_map(Weak::upgrade).collect()
    }

    pub fn set_overlay_limit(&self, bytes: u64) {
        self.overlay_limit.store(bytes, Relaxed);
        self.in_use().iter().for_each(|opened| opened.controls.set_overlay_limit(bytes));
    }
}
