//! A folder or image with its controls: who writes where, which disk of a set, write protection.

mod common;
mod export;
mod handle;
mod private;
mod seen;
mod unit;

pub use private::OverlayInfo;

use parking_lot::Mutex;
use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Once, OnceLock};

pub use private::Snapshot;

use super::catalogue::Catalogued;
use super::device::{BlockDevice, DeviceError, Home, Medium};
use super::errors::{DiskError, OpenError};
use super::folder::Folder;
use super::image::Image;
use super::options::{Access, Options};
use super::overlay::Source;
use super::told::Untold;
use crate::state::make_private;
use common::Common;
use handle::Handle;
use unit::Unit;

const DEFAULT_OVERLAY_LIMIT: u64 = 256 << 20;
/// Past this many machines, those that are away and have nothing to remember are forgotten.
const MANY_MACHINES: usize = 2048;

/// A folder, an image or a set of images, for any number of machines.
///
/// `machine` is the text given to [`Medium::attach`]. Every call works whether or not that machine
/// is attached, and may block. One that alters what it sees makes its next status "changed".
pub struct Disk {
    common: Arc<Common>,
    units: Mutex<HashMap<String, Arc<Mutex<Unit>>>>,
}

impl Disk {
    /// Opens a folder or an image. [`Options::read_only`] overrides `access`.
    pub fn open(path: &Path, options: &Options, access: Access) -> Result<Arc<Self>, OpenError> {
        let access = if options.read_only { Access::ReadOnly } else { access };
        let options = Options { read_only: access == Access::ReadOnly, ..options.clone() };
        options.folder.check_size().map_err(|problem| OpenError::new(path, problem))?;
        let open = || {
            let stands_still = !matches!(access, Access::Shared | Access::ReadOnly);
            let source: Box<dyn Source> = match path.is_dir() {
                true => Box::new(Folder::open(path, &options, stands_still)?),
                false => Box::new(Arc::new(Image::open(path)?)),
            };
            Ok(Self::new(source, path, &path.canonicalize()?, options, access))
        };
        open().map_err(|error| OpenError::io(path, &error))
    }

    /// Gives any medium private drives, snapshots and a write-protect switch. Its overlays are found
    /// again by `name`. They are kept from a medium whose boot sector, FAT or directories have changed.
    pub fn over(
        medium: Arc<dyn Medium>,
        name: &str,
        options: &Options,
        access: Access,
    ) -> Arc<Self> {
        let access = if options.read_only { Access::ReadOnly } else { access };
        Self::new(Box::new(medium), name.as_ref(), name.as_ref(), options.clone(), access)
    }

    fn new(
        source: Box<dyn Source>,
        path: &Path,
        canonical: &Path,
        options: Options,
        access: Access,
    ) -> Arc<Self> {
        if let Ok(state) = options.state() {
            static TIDY: Once = Once::new();
            TIDY.call_once(|| seen::tidy(&state));
            make_private(&state);
        }
        let (path, canonical, limit) =
            (path.into(), canonical.into(), DEFAULT_OVERLAY_LIMIT.into());
        let common =
            Common { path, canonical, source, access, options, limit, damage: OnceLock::new() };
        Arc::new(Self { common: Arc::new(common), units: Mutex::default() })
    }

    /// As it was given.
    pub fn path(&self) -> &Path {
        &self.common.path
    }

    /// With all links resolved, as it was when it was opened.
    pub fn canonical_path(&self) -> &Path {
        &self.common.canonical
    }

    /// Where writes go.
    pub fn access(&self) -> Access {
        self.common.access
    }

    /// The paths of a zip's disks, in the order that they are swapped; otherwise the one name.
    pub fn disks(&self) -> Vec<String> {
        let named = |member: String| if member.is_empty() { self.common.name() } else { member };
        self.common.source.members().into_iter().map(named).collect()
    }

    /// An index into [`Self::disks`].
    pub fn selected(&self, machine: &str) -> usize {
        let selected = self.unit(machine).lock().selected;
        if selected < self.disks().len() { selected } else { 0 }
    }

    /// Swaps to another disk of the set.
    pub fn select(&self, machine: &str, index: usize) -> Result<(), DiskError> {
        let count = self.disks().len();
        if index >= count {
            let why = format!("{:?} has no such disk; it has {count}", self.path());
            return Err(DiskError::NotFound(why));
        }
        let mut unit = self.unit(machine).lock_arc();
        let is_protected = unit.is_protected;
        unit.adjust(index, is_protected);
        Ok(())
    }

    /// After the last comes the first. Returns the new index.
    pub fn next_disk(&self, machine: &str) -> Result<usize, DiskError> {
        let next = (self.selected(machine) + 1) % self.disks().len();
        self.select(machine, next).map(|()| next)
    }

    /// A machine with the switch on lets go of a plain image, for another to write.
    pub fn set_write_protected(&self, machine: &str, is_protected: bool) {
        let mut unit = self.unit(machine).lock_arc();
        let selected = unit.selected;
        unit.adjust(selected, is_protected);
    }

    /// The switch alone. [`super::DeviceInfo::write_protected`] counts every cause.
    pub fn is_write_protected(&self, machine: &str) -> bool {
        self.unit(machine).lock().is_protected
    }

    /// The machine and process that may write a plain image.
    pub fn holder(&self) -> Option<String> {
        self.common.source.holder()
    }

    /// What the folder, or the first disk of the set, holds on the PC. No machine is involved.
    pub(crate) fn catalogue(&self) -> Vec<Catalogued> {
        self.common.source.catalogue()
    }

    /// The size and the first sector of an image, or of the first disk of a set.
    pub(crate) fn first_sector(&self) -> Option<(u32, fardrive_fat::Sector)> {
        self.common.source.first_sector()
    }

    /// Lets the machine write straight after a swap within the set, as to a real floppy. A game that
    /// asks for its next disk never asks for the status.
    pub(crate) fn trust_swaps(&self, machine: &str, is_trusted: bool) {
        self.unit(machine).lock().trusts_swaps = is_trusted;
    }

    /// The disk goes into one of the machine's drives, in place of another.
    pub(crate) fn insert(&self, machine: &str) {
        self.unit(machine).lock().seen.reinsert();
    }

    /// Selects the disk that the machine had under the last server. True if it was told of this
    /// one then, and so has no buffers of another.
    pub(crate) fn resume(&self, machine: &str, tag: u16, index: usize) -> bool {
        self.select(machine, index).ok();
        let mut unit = self.unit(machine).lock_arc();
        unit.seen.recall(Some(tag));
        let has_asked = unit.seen.has_asked();
        unit.told.untold.take_if(|untold| has_asked && *untold == Untold::Swapped);
        has_asked
    }

    fn unit(&self, machine: &str) -> Arc<Mutex<Unit>> {
        let mut units = self.units.lock();
        if units.len() >= MANY_MACHINES && !units.contains_key(machine) {
            units.retain(|_, unit| Arc::strong_count(unit) > 1 || !unit.lock().is_plain());
        }
        let new =
            || Arc::new(Unit::new(self.common.clone(), machine, self.common.seen(machine)).into());
        units.entry(machine.into()).or_insert_with(new).clone()
    }

    fn with_unit<T>(
        &self,
        machine: &str,
        job: impl FnOnce(&mut Unit) -> Result<T, DiskError>,
    ) -> Result<T, DiskError> {
        let mut unit = self.unit(machine).lock_arc();
        let outcome = job(&mut unit);
        unit.settle_unless_attached();
        outcome
    }
}

impl Medium for Disk {
    fn name(&self) -> Option<String> {
        Some(self.path().file_name()?.to_string_lossy().into())
    }

    fn home(&self) -> Option<Home> {
        let Common { canonical, options, access, .. } = &*self.common;
        let home = || Home { path: canonical.clone(), options: options.clone(), access: *access };
        (canonical.is_absolute() && canonical.is_dir()).then(home)
    }

    fn attach(&self, machine: &str) -> Result<Box<dyn BlockDevice>, DeviceError> {
        Handle::attach(self.unit(machine), None)
    }

    fn attach_tagged(&self, machine: &str, tag: u16) -> Result<Box<dyn BlockDevice>, DeviceError> {
        Handle::attach(self.unit(machine), Some(tag))
    }
}

/// Opens a folder or a disk image. [`Disk::open`] offers private drives and controls as well.
pub fn open(path: &Path, options: &Options) -> Result<Arc<dyn Medium>, OpenError> {
    Ok(Disk::open(path, options, Access::Shared)?)
}
