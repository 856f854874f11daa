//! A test's private disks, and the server that they go in and out of.
//!
//! A disk keeps what was written to it while it is out, and through a reboot, until the test ends.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use fardrive_server::media::{
    Access, BlockDevice, Capacity, DeviceError, DeviceInfo, Disk, Home, HostFile, Medium, Options,
    Remark, Status, read_file,
};
use fardrive_server::{Background, Server};
use parking_lot::Mutex;
use tempfile::TempDir;

use super::plan::Test;

/// Stays attached for the whole test, and never hears of a reboot.
struct TestDisk {
    device: Box<dyn BlockDevice>,
    /// For each time that the PC's changes were let in, whether it stayed the same volume.
    changes: Vec<bool>,
    capacity: Capacity,
}

/// A drive's use of a [`TestDisk`], which may be in several drives.
#[derive(Clone)]
struct Loan {
    disk: Arc<Mutex<TestDisk>>,
    changes_reported: usize,
    is_same_volume: bool,
    home: Option<Home>,
}

impl Medium for Loan {
    fn name(&self) -> Option<String> {
        Some(self.info().name)
    }

    fn home(&self) -> Option<Home> {
        self.home.clone()
    }

    fn attach(&self, _: &str) -> Result<Box<dyn BlockDevice>, DeviceError> {
        Ok(Box::new(Self { changes_reported: self.disk.lock().changes.len(), ..self.clone() }))
    }
}

impl BlockDevice for Loan {
    fn info(&self) -> DeviceInfo {
        self.disk.lock().device.info()
    }

    fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        self.disk.lock().device.read(first, data)
    }

    fn peek(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        self.disk.lock().device.peek(first, data)
    }

    fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        self.disk.lock().device.write(first, data)
    }

    /// The disk is not asked, so that a change on the PC cannot enter in the middle of a step.
    fn status(&mut self) -> Status {
        let disk = self.disk.lock();
        let new = &disk.changes[self.changes_reported..];
        (self.changes_reported, self.is_same_volume) = (disk.changes.len(), !new.contains(&false));
        if new.is_empty() { Status::Unchanged } else { Status::Changed }
    }

    /// A folder is laid out again for a kernel that takes less. That is known before the first read.
    fn hear(&mut self, remark: Remark) {
        let mut disk = self.disk.lock();
        if let Remark::Takes(capacity) = remark
            && std::mem::replace(&mut disk.capacity, capacity) != capacity
        {
            disk.device.hear(remark);
            disk.device.machine_booted().unwrap_or_else(|error| tracing::warn!("{error}"));
        }
    }

    fn host_files(&mut self) -> Vec<HostFile> {
        self.disk.lock().device.host_files()
    }

    fn is_same_volume(&self) -> bool {
        self.is_same_volume
    }
}

/// The fields are dropped in this order, users before what they use.
pub struct Drives {
    running: Background,
    server: Server,
    inserted: Vec<Option<Loan>>,
    shelf: Shelf,
}

/// Every disk that the test has used.
struct Shelf {
    disks: HashMap<PathBuf, Loan>,
    sizes: HashMap<PathBuf, u64>,
    state: TempDir,
}

impl Shelf {
    fn lend(&mut self, path: &Path) -> Result<Loan> {
        let key = path.canonicalize()?;
        if let Some(loan) = self.disks.get(&key) {
            return Ok(loan.clone());
        }
        let mut options = Options::default();
        options.state_dir.replace(self.state.path().into());
        options.folder.size = self.sizes.get(&key).copied();
        let medium = Disk::open(path, &options, Access::Scratch)?;
        // A game that is started keeps its saves through reboots, in the test's own state folder.
        let home = medium.home().map(|home| Home { access: Access::Kept, ..home });
        let mut device = medium.attach("test")?;
        device.machine_booted()?;
        let disk = Arc::new(Mutex::new(TestDisk {
            device,
            changes: Vec::new(),
            capacity: Capacity::default(),
        }));
        let loan = Loan { disk, changes_reported: 0, is_same_volume: true, home };
        Ok(self.disks.entry(key).or_insert(loan).clone())
    }
}

fn medium(loan: &Loan) -> Arc<dyn Medium> {
    Arc::new(loan.clone())
}

impl Drives {
    pub fn new(Test { drives, sizes, .. }: &Test) -> Result<Self> {
        let state = TempDir::with_prefix("fardrive-test")?;
        let mut shelf = Shelf { disks: HashMap::new(), sizes: sizes.clone(), state };
        let loans = drives.iter().map(|path| shelf.lend(path)).collect::<Result<Vec<_>>>()?;
        let server = Server::new(loans.iter().map(medium).collect())?;
        let inserted = loans.into_iter().map(Some).collect();
        Ok(Self { running: server.clone().in_background()?, server, inserted, shelf })
    }

    pub fn address(&self) -> String {
        self.running.address().to_string()
    }

    pub fn insert(&mut self, drive: usize, path: Option<&Path>) -> Result<()> {
        self.inserted[drive] = path.map(|path| self.shelf.lend(path)).transpose()?;
        self.server.insert(drive as u8 + 1, self.inserted[drive].as_ref().map(medium));
        Ok(())
    }

    /// Lets the PC's changes into the disks. True if the machine has to hear of any.
    pub fn catch_up(&self) -> bool {
        let mut has_changed = false;
        for mut disk in self.inserted.iter().flatten().map(|loan| loan.disk.lock()) {
            if disk.device.status() != Status::Unchanged {
                let is_same_volume = disk.device.is_same_volume();
                disk.changes.push(is_same_volume);
                has_changed = true;
            }
        }
        has_changed
    }

    pub fn read_file(&self, drive: usize, path: &str) -> Result<Option<Vec<u8>>> {
        let mut loan = self.inserted[drive].clone().context("the drive is empty")?;
        Ok(read_file(&mut loan, path)?)
    }
}
