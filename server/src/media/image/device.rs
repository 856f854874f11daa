//! An image as one machine sees it.
//!
//! The machine keeps the version that it knows until it asks for the status, because it has that
//! version's FAT and directories in its buffers. Until then it reads that version or gets an
//! error, and it never writes to another.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use fardrive_fat::Sector;
use tracing::{info, warn};

use super::content::{Bytes, Content};
use super::file::{Image, Version};
use super::lock::{WriteRight, holder};
use super::ticks;
use crate::media::catalogue::{self, Catalogued};
use crate::media::device::check_range;
use crate::media::overlay::{Base, Layers, Role, Source};
use crate::media::read_file::first_volume;
use crate::media::{BlockDevice, DeviceError, DeviceInfo, Status};
use crate::state::{Existing, Stamp, write_whole};

struct ImageDevice {
    image: Arc<Image>,
    machine: String,
    role: Role,
    /// Which disk of a set.
    index: usize,
    /// The error says why there is no disk.
    version: Result<Arc<Version>, String>,
    /// The file when it was loaded, or last written by this machine.
    seen: Option<Stamp>,
    claim: Option<WriteRight>,
    /// Who had the file when this machine last wanted it.
    rival: Option<String>,
    /// As of the last status.
    is_same_volume: bool,
}

impl Source for Arc<Image> {
    fn open(
        &self,
        machine: &str,
        _: Option<u16>,
        role: Role,
    ) -> Result<Box<dyn Base>, DeviceError> {
        let (image, machine, version) = (self.clone(), machine.to_owned(), Err(String::new()));
        let (index, seen, claim, rival, is_same_volume) = Default::default();
        let mut device = ImageDevice {
            image,
            machine,
            role,
            index,
            version,
            seen,
            claim,
            rival,
            is_same_volume,
        };
        device.load();
        Ok(Box::new(device))
    }

    fn keeps_still(&self) -> bool {
        false
    }

    fn members(&self) -> Vec<String> {
        self.last_good().disks.iter().map(|disk| disk.member.clone()).collect()
    }

    fn is_packed(&self) -> bool {
        self.last_good().disks[0].is_packed()
    }

    fn holder(&self) -> Option<String> {
        holder(&self.path)
    }

    fn catalogue(&self) -> Vec<Catalogued> {
        let disk = &self.last_good().disks[0];
        let volume = first_volume(disk.shape.sectors, |number, sector| disk.read(number, sector));
        catalogue::join(volume.and_then(|mut it| it.list()).unwrap_or_default(), Vec::new())
    }

    fn first_sector(&self) -> Option<(u32, Sector)> {
        let Content { shape, bytes, .. } = &self.last_good().disks[0];
        Some((shape.sectors, bytes.sector_at(shape.offset).ok()?))
    }
}

impl ImageDevice {
    fn path(&self) -> &Path {
        &self.image.path
    }

    fn content(&self) -> Result<&Content, DeviceError> {
        let version = self.version.as_ref().map_err(|why| DeviceError::NotReady(why.clone()))?;
        Ok(version.disks.get(self.index).unwrap_or(&version.disks[0]))
    }

    fn check_current(&self) -> Result<(), DeviceError> {
        if self.is_outdated() { Err(self.replaced()) } else { Ok(()) }
    }

    /// Takes the version that is at the path now.
    fn load(&mut self) {
        self.seen = Stamp::behind(self.path()).ok();
        self.version = match self.image.current() {
            Ok(version) => {
                self.seen = Some(version.stamp);
                Ok(version)
            }
            Err(error) => {
                // Windows refuses a file that a build has open, so try again at the next status.
                if !matches!(error.kind(), io::ErrorKind::InvalidData | io::ErrorKind::FileTooLarge)
                {
                    self.seen = None;
                }
                let why = format!("{:?}: {error}", self.path());
                if self.version.as_ref().err() != Some(&why) {
                    warn!("the drive is empty: {why}");
                }
                Err(why)
            }
        };
        self.claim.iter_mut().for_each(WriteRight::close);
        self.claim_if_wanted();
    }

    fn claim_if_wanted(&mut self) {
        if self.role != Role::Writer || self.content().is_ok_and(Content::is_packed) {
            self.claim = None;
        }
        let is_raw = self.content().is_ok_and(|content| !content.is_packed());
        if self.role != Role::Writer || !is_raw || self.is_writer() {
            return;
        }
        let path = &self.image.path;
        let claim = self.claim.take().map_or_else(|| WriteRight::take(path, &self.machine), Ok);
        let rival = match claim.map(|mut claim| (claim.open(path), claim)) {
            Ok((Ok(Ok(())), claim)) => {
                self.claim = Some(claim);
                None
            }
            Ok((Ok(Err(rival)), _)) | Err(rival) => Some(rival),
            // A file that may not be written is a write-protected disk.
            Ok((Err(_), _)) => return,
        };
        let machine = self.machine.escape_debug();
        match &rival {
            _ if rival == self.rival => {}
            Some(rival) => warn!(
                "{path:?} is write-protected for {machine}, because {} holds it; \
                 with --private, each machine writes to a copy of its own",
                rival.escape_debug()
            ),
            None => info!("{path:?} is free again, and {machine} now holds it"),
        }
        self.rival = rival;
    }

    fn is_writer(&self) -> bool {
        self.claim.as_ref().is_some_and(WriteRight::is_open)
    }

    /// Whether what was just read belongs to the disk that the machine knows.
    fn was_sound(&mut self) -> bool {
        let (Ok(Bytes::File(file, _)), Some(seen)) =
            (self.content().map(|it| &it.bytes), self.seen)
        else {
            return true;
        };
        let now = Stamp::behind(self.path()).ok();
        if now == self.seen {
            return true;
        }
        if !now.is_some_and(|now| now.is_same_version(seen)) {
            let open =
                file.lock().with(|file| file.metadata()).map(|metadata| Stamp::of_any(&metadata));
            if open.is_ok_and(|open| open.is_same_version(seen)) {
                return true;
            }
        }
        // A machine that looks on while another writes sees the writes as they come.
        if self.role == Role::Reader && self.rival.is_none() {
            self.rival = holder(self.path());
        }
        self.role != Role::Base && self.rival.is_some()
    }

    fn replaced(&self) -> DeviceError {
        let path = self.path();
        DeviceError::NotReady(format!("{path:?} has changed on the PC; give the command again"))
    }
}

impl BlockDevice for ImageDevice {
    fn info(&self) -> DeviceInfo {
        let content = self.content().ok();
        let member = content.and_then(|content| content.member.rsplit('/').next());
        let file = self.path().file_name().unwrap_or_default().to_string_lossy();
        DeviceInfo {
            name: member.filter(|name| !name.is_empty()).unwrap_or(&file).to_owned(),
            sectors: content.map_or(0, |content| content.shape.sectors),
            write_protected: !self.is_writer(),
        }
    }

    fn read(&mut self, first: u32, data: &mut [u8]) -> Result<(), DeviceError> {
        let content = self.content()?;
        check_range(first, data, content.shape.sectors)?;
        let read = content.read(first, data);
        if self.was_sound() { Ok(read?) } else { Err(self.replaced()) }
    }

    fn write(&mut self, first: u32, data: &[u8]) -> Result<(), DeviceError> {
        let shape = self.content()?.shape;
        check_range(first, data, shape.sectors)?;
        self.claim_if_wanted();
        let current = self.check_current();
        let file =
            self.claim.as_mut().and_then(WriteRight::file).ok_or(DeviceError::WriteProtected)?;
        current?;
        let done = file.with(|file| {
            let stamp = |file: &File| file.metadata().map(|it| Stamp::of_any(&it));
            if !self.seen.zip(stamp(file).ok()).is_some_and(|(seen, now)| seen.is_same_version(now))
            {
                return Ok(None);
            }
            let written = file
                .seek(SeekFrom::Start(shape.position(first)))
                .and_then(|_| file.write_all(data))
                .map(|()| ticks::leave_this_tick(file))
                .and_then(|()| file.sync_data());
            Ok(Some((written, stamp(file)?)))
        });
        let (written, ours) = done?.ok_or_else(|| self.replaced())?;
        // Had the file been replaced just now, the write would be in one that nobody can open.
        let now = Stamp::behind(self.path()).ok().filter(|now| now.is_same_origin(ours));
        self.seen = Some(now.ok_or_else(|| self.replaced())?);
        Ok(written?)
    }

    fn status(&mut self) -> Status {
        let is_outdated = self.is_outdated();
        if is_outdated {
            self.load();
        }
        self.claim_if_wanted();
        self.is_same_volume = !is_outdated;
        match self.version {
            Err(_) => Status::Absent,
            Ok(_) if is_outdated => Status::Changed,
            Ok(_) => Status::Unchanged,
        }
    }

    fn is_same_volume(&self) -> bool {
        self.is_same_volume
    }

    fn machine_booted(&mut self) -> Result<(), DeviceError> {
        self.status();
        Ok(())
    }
}

impl Base for ImageDevice {
    fn device(&mut self) -> &mut dyn BlockDevice {
        self
    }

    fn info(&self) -> DeviceInfo {
        BlockDevice::info(self)
    }

    fn identity(&mut self) -> Result<String, DeviceError> {
        let identity = self.content()?.identity(self.seen.ok_or_else(|| self.replaced())?)?;
        self.check_current().map(|()| identity)
    }

    /// A patched copy takes the image's place, so a crash leaves the old image or the new, and other
    /// machines finish what they are reading.
    fn commit(&mut self, layers: &mut Layers, machine: &str) -> Result<(), DeviceError> {
        let (content, path) = (self.content()?, self.path());
        let refused =
            |why: &str| DeviceError::NotReady(format!("cannot commit to {path:?}: {why}"));
        if content.is_packed() {
            return Err(refused("a packed image is never rewritten; export the drive instead"));
        }
        let held = |holder: String| {
            refused(&format!("{} holds it; stop that first", holder.escape_debug()))
        };
        let mut claim = WriteRight::take(path, machine).map_err(held)?;
        claim
            .open(path)
            .map_err(|error| refused(&format!("{error}; check its access rights")))?
            .map_err(held)?;
        write_whole(&path.canonicalize()?, Existing::Replace, |copy| {
            io::copy(&mut File::open(path)?, copy)?;
            copy.set_permissions(path.metadata()?.permissions())?;
            for sector in layers.written().numbers().map(|sector| sector as u32) {
                copy.seek(SeekFrom::Start(content.shape.position(sector)))?;
                copy.write_all(&layers.read(sector)?)?;
            }
            layers.expect_successor(content.identity_of_copy(copy)?)?;
            claim.close();
            self.check_current()
        })?;
        self.load();
        Ok(layers.clear()?)
    }

    fn member(&self) -> Result<(&str, bool), DeviceError> {
        self.content().map(|disk| (&*disk.member, disk.is_packed()))
    }

    fn version(&self) -> Option<String> {
        Some(format!("{:?}", self.seen))
    }

    fn is_outdated(&self) -> bool {
        Stamp::behind(self.path()).ok() != self.seen
    }

    fn reload(&mut self) {
        self.load();
    }

    fn adjust(&mut self, role: Role, index: usize) {
        (self.role, self.index) = (role, index);
        self.claim_if_wanted();
    }

    fn unreadable(&self) -> BTreeSet<u32> {
        self.content().map(|disk| disk.unreadable.clone()).unwrap_or_default()
    }
}
