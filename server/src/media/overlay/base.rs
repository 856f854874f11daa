//! What an overlay needs of the medium beneath it. Any [`Medium`] will do.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use fardrive_fat::{Geometry, SECTOR_SIZE, Sector, Volume};

use super::layers::Layers;
use crate::media::catalogue::Catalogued;
use crate::media::{BlockDevice, DeviceError, DeviceInfo, Medium};

/// Sectors that a commit holds in memory at a time.
const BATCH: usize = 4096;
/// Of a disk that does not begin with a volume, this many sectors stand for the whole.
const SAMPLE: u32 = 4096;

/// What a machine does with a medium.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Writer,
    Reader,
    /// It has an overlay, which fits one version only.
    Base,
}

/// A medium, as all machines have it.
pub trait Source: Send + Sync {
    fn open(
        &self,
        machine: &str,
        tag: Option<u16>,
        role: Role,
    ) -> Result<Box<dyn Base>, DeviceError>;

    /// Whether a base stays as it is for as long as nobody asks for its status.
    fn keeps_still(&self) -> bool {
        true
    }

    /// The disks' names in their set; otherwise one empty name.
    fn members(&self) -> Vec<String> {
        vec![String::new()]
    }

    /// It cannot be written, so it has an overlay even when it is shared.
    fn is_packed(&self) -> bool {
        false
    }

    /// The machine and process that may write it.
    fn holder(&self) -> Option<String> {
        None
    }

    /// See `Disk::catalogue`.
    fn catalogue(&self) -> Vec<Catalogued> {
        Vec::new()
    }

    fn first_sector(&self) -> Option<(u32, Sector)> {
        None
    }

    /// A checksum of the files behind it, which may change while a base keeps still.
    fn outline(&self, _wish: OutlineWish) -> Option<u32> {
        None
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OutlineWish {
    Fresh,
    Recent,
    /// As overlay format 1 has it, which leaves out only dot-files.
    RecentUnfiltered,
}

/// One machine's hold on a [`Source`].
pub trait Base: Send {
    fn device(&mut self) -> &mut dyn BlockDevice;

    fn info(&self) -> DeviceInfo;

    /// The same text for the same sectors. It is stored with overlays.
    fn identity(&mut self) -> Result<String, DeviceError>;

    /// Writes the layers to the medium, and empties them. Safe to repeat after a crash.
    fn commit(&mut self, layers: &mut Layers, machine: &str) -> Result<(), DeviceError>;

    /// The device may show other sectors from now on.
    fn expect_change(&mut self) {}

    /// The disk's name in its set, and whether it is packed. An error if there is no disk.
    fn member(&self) -> Result<(&str, bool), DeviceError> {
        Ok(("", false))
    }

    /// Stands for the version that is open, unless the medium keeps track of that itself.
    fn version(&self) -> Option<String> {
        None
    }

    /// Whether [`Self::reload`] would bring another version.
    fn is_outdated(&self) -> bool {
        false
    }

    fn reload(&mut self) {}

    /// `index` is that of a disk in the set.
    fn adjust(&mut self, _role: Role, _index: usize) {}

    /// The sectors that give an error.
    fn unreadable(&self) -> BTreeSet<u32> {
        BTreeSet::new()
    }
}

impl Source for Arc<dyn Medium> {
    fn open(&self, machine: &str, tag: Option<u16>, _: Role) -> Result<Box<dyn Base>, DeviceError> {
        Ok(PlainBase::over(
            tag.map_or_else(|| self.attach(machine), |tag| self.attach_tagged(machine, tag))?,
        ))
    }
}

/// Knows its device only by its sectors.
pub struct PlainBase {
    device: Box<dyn BlockDevice>,
    identity: Option<String>,
}

impl PlainBase {
    pub fn over(device: Box<dyn BlockDevice>) -> Box<dyn Base> {
        Box::new(Self { device, identity: None })
    }
}

impl Base for PlainBase {
    fn device(&mut self) -> &mut dyn BlockDevice {
        self.device.as_mut()
    }

    fn info(&self) -> DeviceInfo {
        self.device.info()
    }

    fn identity(&mut self) -> Result<String, DeviceError> {
        let known = self.identity.take().map_or_else(|| fingerprint(self.device.as_mut()), Ok)?;
        Ok(self.identity.insert(known).clone())
    }

    /// Hands the sectors to the device, as if the machine wrote them now.
    fn commit(&mut self, layers: &mut Layers, _: &str) -> Result<(), DeviceError> {
        layers.begin_commit()?;
        self.expect_change();
        self.device.set_partial(true)?;
        let written = layers.written();
        let mut sectors = written.numbers().map(|sector| sector as u32).peekable();
        while sectors.peek().is_some() {
            let batch = Vec::from_iter(sectors.by_ref().take(BATCH));
            let mut runs = Vec::new();
            for run in batch.chunk_by(|a, b| a + 1 == *b) {
                let data = run.iter().map(|&sector| layers.read(sector));
                runs.push((run[0], data.collect::<io::Result<Vec<_>>>()?.into_flattened()));
            }
            self.device.write_together(&runs)?;
        }
        self.device.set_partial(false)?;
        // From here on they are safe in the device, even if a folder cannot take them yet.
        layers.clear()?;
        self.device.settle()
    }

    fn expect_change(&mut self) {
        self.identity = None;
    }
}

/// Covers the boot sector, the FAT and every directory.
fn fingerprint(device: &mut dyn BlockDevice) -> io::Result<String> {
    let (mut hasher, sectors) = (crc32fast::Hasher::new(), device.info().sectors);
    let mut read = |number| {
        let mut sector = [0; SECTOR_SIZE];
        device.peek(number, &mut sector).map_err(io::Error::other)?;
        hasher.update(&sector);
        Ok(sector)
    };
    match Geometry::parse(&read(0)?) {
        Some(geometry) => Volume::open(geometry, read)?.walk(|_, _| {})?,
        None => (1..sectors.min(SAMPLE)).try_for_each(|number| read(number).map(drop))?,
    }
    Ok(format!("view, CRC-32 {:08x}", hasher.finalize()))
}
