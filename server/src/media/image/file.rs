//! An image file, and the versions that it goes through.

use parking_lot::Mutex;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::access::InUse;
use super::content::{Bytes, Content, Shape, invalid};
use super::{raw, ticks, unpack};
use crate::state::Stamp;

/// The file at one path, which the PC may replace at any time.
pub struct Image {
    /// Absolute, with its links: a build may point one elsewhere.
    pub path: PathBuf,
    latest: Mutex<Arc<Version>>,
}

/// What was at the path at one time.
pub struct Version {
    pub stamp: Stamp,
    /// Never empty, and more than one only for a zip.
    pub disks: Vec<Content>,
}

impl Image {
    pub fn open(path: &Path) -> io::Result<Self> {
        let latest = Mutex::new(Arc::new(Version::load(path, None)?));
        Ok(Self { path: std::path::absolute(path)?, latest })
    }

    /// Machines share it, so a packed image is unpacked once.
    pub fn current(&self) -> io::Result<Arc<Version>> {
        let mut latest = self.latest.lock();
        if Stamp::behind(&self.path)? != latest.stamp {
            *latest = Arc::new(Version::load(&self.path, Some(&latest))?);
        }
        Ok(latest.clone())
    }

    /// The current version, or while the file is missing or no disk, the last that was one.
    pub fn last_good(&self) -> Arc<Version> {
        self.current().unwrap_or_else(|_| self.latest.lock().clone())
    }
}

impl Version {
    fn load(path: &Path, before: Option<&Self>) -> io::Result<Self> {
        // Opening a pipe would wait for ever.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(invalid("not a file; give a folder, or a floppy or hard disk image"));
        }
        ticks::wait_for_next_tick(&metadata);
        let options = File::options().read(true).clone();
        let file = options.open(path)?;
        let stamp = Stamp::of_any(&file.metadata()?);
        let bytes =
            Bytes::File(InUse::new(file, &std::path::absolute(path)?, options).into(), stamp.size);
        if let Some(disks) = unpack::disks(&bytes)? {
            return Ok(Self { stamp, disks });
        }
        // An MSX that is formatting or partitioning a disk passes through states that are none.
        let earlier = || {
            let same = before
                .filter(|old| old.stamp.is_same_origin(stamp) && old.stamp.size == stamp.size);
            Some(same?.disks.first().filter(|disk| !disk.is_packed())?.shape)
        };
        let shape: Shape = raw::shape(&bytes)?.or_else(earlier).ok_or_else(not_a_disk)?;
        Ok(Self { stamp, disks: vec![Content::new(bytes, shape)] })
    }
}

fn not_a_disk() -> io::Error {
    invalid("not a disk image; give a folder, or a floppy or hard disk image")
}
