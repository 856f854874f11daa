//! The interface between media and connections. Every call may block.

use std::io;
use std::path::PathBuf;

use fardrive_fat::ShortName;

use super::options::{Access, Options};

/// In bytes.
pub const SECTOR_SIZE: usize = 512;

/// A folder or image that is being served. Any number of machines may attach to it.
pub trait Medium: Send + Sync {
    /// Gives `machine` its own handle.
    ///
    /// `machine` is any text that stays the same when either side restarts. It has one handle at
    /// a time.
    fn attach(&self, machine: &str) -> Result<Box<dyn BlockDevice>, DeviceError>;

    /// As [`attach`](Self::attach), with the number that the machine drew when it booted. That
    /// tells it from a machine of the same name on another server.
    fn attach_tagged(&self, machine: &str, _tag: u16) -> Result<Box<dyn BlockDevice>, DeviceError> {
        self.attach(machine)
    }

    /// What to call it where nobody has given it a name.
    fn name(&self) -> Option<String> {
        None
    }

    /// For a folder, whose disk images a machine may start.
    #[doc(hidden)]
    fn home(&self) -> Option<Home> {
        None
    }
}

/// Where a folder is, and how a disk image in it is opened.
#[doc(hidden)]
#[derive(Clone)]
pub struct Home {
    /// Canonical.
    pub path: PathBuf,
    pub options: Options,
    pub access: Access,
}

/// A file or directory of a folder.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct HostFile {
    /// Within the folder.
    pub path: PathBuf,
    /// Its path in the volume, if that has room for it.
    pub short: Option<Vec<ShortName>>,
    pub is_directory: bool,
}

/// A medium as one machine sees it.
pub trait BlockDevice: Send {
    fn info(&self) -> DeviceInfo;

    /// Fills `data`, a whole number of sectors, from sector `first` on.
    fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError>;

    /// As [`read`](Self::read), for somebody who looks on. It leaves no trace, so the machine is
    /// not taken to have seen these sectors.
    fn peek(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        self.read(first, data)
    }

    /// Returns only once `data` would survive a power cut.
    fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError>;

    /// Writes runs of sectors, each after its first sector's number, that make sense only together.
    fn write_together(&mut self, runs: &[(u32, Vec<u8>)]) -> Result<(), DeviceError> {
        runs.iter().try_for_each(|(first, data)| self.write(*first, data))
    }

    /// While this is set, what has been written is only part of one change, and must not be acted
    /// on. That holds through a crash.
    #[doc(hidden)]
    fn set_partial(&mut self, _is_partial: bool) -> Result<(), DeviceError> {
        Ok(())
    }

    /// Answers DEV_STATUS. Nothing else clears [`Status::Changed`].
    fn status(&mut self) -> Status;

    /// After [`status`](Self::status): whether this is certainly the volume that the machine had
    /// before, with every directory and open file in its place. Only its buffers can be stale then.
    fn is_same_volume(&self) -> bool {
        false
    }

    /// The machine has been reset, so it holds no buffers and no open files.
    fn machine_booted(&mut self) -> Result<(), DeviceError> {
        Ok(())
    }

    /// Whether the volume has become another since the last status, without being asked. The machine
    /// is then kept from it until it has been told.
    #[doc(hidden)]
    fn has_new_volume(&mut self) -> bool {
        false
    }

    #[doc(hidden)]
    fn hear(&mut self, _remark: Remark) {}

    /// Of a folder. Those that the volume lacks come after their directories.
    #[doc(hidden)]
    fn host_files(&mut self) -> Vec<HostFile> {
        Vec::new()
    }

    /// Called a few times a second between requests, for work that waits for a quiet moment.
    fn tick(&mut self) {}

    /// Carries all that the machine wrote to where users look for it. Called before the handle is
    /// dropped; the machine may still be running, and may attach again.
    fn settle(&mut self) -> Result<(), DeviceError> {
        Ok(())
    }

    /// Takes the place of [`settle`](Self::settle) when the machine may be in the middle of a
    /// command, as after a reset or a dropped link. What looks unfinished goes on waiting.
    fn interrupt(&mut self) -> Result<(), DeviceError> {
        self.settle()
    }

    /// The machine has said that it is off, so its view need not be kept for its return. Called
    /// last of all.
    fn machine_left(&mut self) {}
}

/// What the server can tell a device about its machine.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// It is moving data on some drive, so this is no quiet moment.
    AtWork,
    /// Before a status: its kernel refuses its open files once the volume has another ID.
    HeedsVolumeId,
    /// It has had an error for a write to this sector, which may never have reached the device.
    WriteFailed(u32),
    /// Before it is said to have booted.
    Takes(Capacity),
}

/// The largest volumes that a kernel takes.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Capacity {
    #[default]
    Fat16,
    Fat12,
    /// FAT12, with a short FAT and no subdirectories.
    Dos1,
}

/// What the machine is told about a disk.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceInfo {
    /// The folder's or file's name, without its path.
    pub name: String,
    pub sectors: u32,
    pub write_protected: bool,
}

/// The answer to DEV_STATUS.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Absent,
    Unchanged,
    Changed,
}

/// The machine gets a disk error of the same kind.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    #[error("the sector is past the end of the disk")]
    OutOfRange,
    #[error("the disk is write-protected")]
    WriteProtected,
    #[error("{0}")]
    NotReady(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub fn check_range(first: u32, data: &[u8], sectors: u32) -> Result<(), DeviceError> {
    let end = u64::from(first) + (data.len() / SECTOR_SIZE) as u64;
    if end > sectors.into() { Err(DeviceError::OutOfRange) } else { Ok(()) }
}
