//! Reads the version of a file that a node stands for, or fails. It never reads another.
//!
//! A version is its contents, so a file that was touched, linked, moved or given other permissions
//! is the same. To know that, a digest is taken when the MSX first depends on a file.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fardrive_fat::{SECTOR_SIZE, Sector};

use super::pins::{Hold, Pin};
use super::tree::Id;
use super::view::View;
use super::volume::BLANK;
use crate::state::{Digest, Stamp};

/// The error when another version has taken the file's place.
pub const OVERTAKEN: io::ErrorKind = io::ErrorKind::StaleNetworkFileHandle;
/// The error when the folder is there, and the file is not. It may come back.
pub const MISSING: io::ErrorKind = io::ErrorKind::NotFound;

/// After any other error, the version may well be there, out of reach.
pub fn is_lost(error: &io::Error) -> bool {
    matches!(error.kind(), OVERTAKEN | MISSING)
}

const LARGEST_IN_MEMORY: u64 = 1 << 20;
/// An open file keeps its disk from being unmounted, and on Windows its folder from being moved.
const STAYS_OPEN: Duration = Duration::from_secs(if cfg!(unix) { 60 } else { 1 });
/// Between two searches of the whole folder for one file.
const SEARCH_PAUSE: Duration = Duration::from_secs(5);

/// Why a version is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The MSX comes to depend on it. If it has not so far, whatever the file holds now will do.
    Use,
    /// The MSX writes over it, perhaps all of it.
    Overwrite,
    /// The MSX learns nothing.
    Look,
}

fn replaced(path: &Path) -> io::Error {
    io::Error::new(OVERTAKEN, format!("{path:?} has changed on the PC"))
}

#[cfg(unix)]
fn read_some(file: &File, offset: u64, data: &mut [u8]) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, data, offset)
}

#[cfg(windows)]
fn read_some(file: &File, offset: u64, data: &mut [u8]) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, data, offset)
}

/// Returns what the file is afterwards.
fn read_and_stamp(file: &File, offset: u64, data: &mut [u8]) -> io::Result<Stamp> {
    let mut done = 0;
    while done < data.len() {
        match read_some(file, offset + done as u64, &mut data[done..]) {
            Ok(0) => break,
            Ok(count) => done += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Stamp::of_open(file)
}

/// False unless the file is the version `stamp` afterwards.
fn read_at(file: &File, stamp: Stamp, offset: u64, data: &mut [u8]) -> io::Result<bool> {
    Ok(read_and_stamp(file, offset, data)?.is_same_version(stamp))
}

impl View {
    /// Sectors as the MSX would get them.
    pub fn fetch(
        &mut self,
        first: u32,
        sectors: &mut [Sector],
        purpose: Purpose,
    ) -> io::Result<()> {
        let mut done = 0;
        while done < sectors.len() {
            let number = first + done as u32;
            let stored = self.volume.sector(number)?;
            let Some((id, offset)) = self.backing(number).filter(|_| stored.is_none()) else {
                sectors[done] = stored.unwrap_or(BLANK);
                done += 1;
                continue;
            };
            let goes_on = |&step: &usize| {
                let (number, offset) = (number + step as u32, offset + (step * SECTOR_SIZE) as u64);
                !self.volume.is_stored(number) && self.backing(number) == Some((id, offset))
            };
            let count = (0..sectors.len() - done).take_while(goes_on).count();
            self.read_file(id, offset, sectors[done..][..count].as_flattened_mut(), purpose)?;
            done += count;
        }
        Ok(())
    }

    /// The node stands for other contents now.
    pub fn forget_version(&mut self, id: Id) {
        self.versions.forget(id);
    }

    /// Fills `data` from the version that a node stands for, and with zeros past its end.
    pub fn read_file(
        &mut self,
        id: Id,
        offset: u64,
        data: &mut [u8],
        purpose: Purpose,
    ) -> io::Result<()> {
        data.fill(0);
        if let Some(staged) = self.tree[id].staged() {
            // A delivery may have got as far as moving it.
            let places = [self.staged_path(staged.number), self.host_path(id)?];
            let place = places.iter().find(|place| !staged.has_gaps && staged.stamp.is_at(place));
            return match place.map(File::open).transpose()? {
                Some(file) if read_at(&file, staged.stamp, offset, data)? => Ok(()),
                _ => Err(replaced(&self.tree.path(id))),
            };
        }
        let at = self.versions.pins.iter().rposition(|pin| pin.id == id);
        let pinned = at.and_then(|at| self.versions.pins.remove(at)).map(|pin| pin.source);
        let is_kept = pinned.is_some() || purpose != Purpose::Look;
        let source = match pinned {
            Some(Hold::Open(file, stamp)) => match read_and_stamp(&file, offset, data) {
                Ok(now) if now.is_untouched(stamp) => {
                    self.versions.keep(Pin { id, source: Hold::Open(file, now), used: self.now() });
                    return Ok(());
                }
                outcome => {
                    data.fill(0);
                    match outcome {
                        Ok(now) if self.holds_version(id, &file, now)? => Hold::Open(file, now),
                        _ => self.open_version(id, purpose)?,
                    }
                }
            },
            Some(memory) => memory,
            None => self.open_version(id, purpose)?,
        };
        match &source {
            Hold::Memory(bytes) => {
                let rest = bytes.get(offset as usize..).unwrap_or_default();
                let count = rest.len().min(data.len());
                data[..count].copy_from_slice(&rest[..count]);
            }
            Hold::Open(file, stamp) if read_at(file, *stamp, offset, data)? => {}
            Hold::Open(..) => return Err(self.changed_meanwhile(id)),
        }
        if is_kept {
            self.versions.keep(Pin { id, source, used: self.now() });
        }
        Ok(())
    }

    /// Whether the version can be read. It is then held on to, unless this is only a look.
    pub fn reach(&mut self, id: Id, purpose: Purpose) -> io::Result<()> {
        self.read_file(id, 0, &mut [], purpose)
    }

    /// It may only have been touched, which the next try will show.
    fn changed_meanwhile(&self, id: Id) -> io::Error {
        io::Error::other(format!("{:?} is being changed on the PC", self.tree.path(id)))
    }

    fn host_path(&self, id: Id) -> io::Result<PathBuf> {
        self.context.host.resolve(&self.tree.path(id)).map_err(|e| io::Error::new(MISSING, e))
    }

    fn open_version(&mut self, id: Id, purpose: Purpose) -> io::Result<Hold> {
        let (path, file, stamp) = match self.open_in_place(id, purpose) {
            Err(error) if is_lost(&error) => {
                self.check_presence()?;
                self.context.inbox.add(&self.tree.path(id), false);
                self.open_moved(id).ok_or(error)?
            }
            opened => opened?,
        };
        let is_first_use = purpose != Purpose::Look && self.tree[id].digest.is_none();
        let source = if stamp.size <= LARGEST_IN_MEMORY && purpose != Purpose::Look {
            let mut bytes = vec![0; stamp.size as usize];
            if !read_at(&file, stamp, 0, &mut bytes)? {
                return Err(self.changed_meanwhile(id));
            }
            if is_first_use {
                self.tree.note(id, |node| node.digest = Some(blake3::hash(&bytes).into()));
            }
            Hold::Memory(bytes)
        } else {
            if is_first_use && !self.versions.awaited.contains_key(&id) {
                self.versions.awaited.insert(id, self.context.host.digests.ask(path, stamp));
                if stamp.size <= Digest::QUICK {
                    self.digest(id);
                }
            }
            Hold::Open(file, stamp)
        };
        Ok(source)
    }

    fn open_in_place(&mut self, id: Id, purpose: Purpose) -> io::Result<(PathBuf, File, Stamp)> {
        let (path, name) = (self.host_path(id)?, self.tree.path(id));
        let missing = || io::Error::new(MISSING, format!("{name:?} is not on the PC now"));
        let found = match path.symlink_metadata() {
            Err(error) if matches!(error.kind(), MISSING | io::ErrorKind::NotADirectory) => {
                return Err(missing());
            }
            found => Stamp::of(&found?),
        };
        let known =
            self.tree[id].stamp.zip(found).filter(|(known, found)| known.size == found.size);
        let (known, found) = known.ok_or_else(|| replaced(&name))?;
        let file = File::open(&path)?;
        let now = Stamp::of_open(&file)?;
        if !now.is_same_file(found) {
            return Err(self.changed_meanwhile(id));
        }
        if !now.is_untouched(known) {
            let will_do = purpose == Purpose::Use && self.is_unused(id) && now.is_same_file(known);
            if !will_do && !self.holds_version(id, &file, now)? {
                return Err(replaced(&name));
            }
            self.tree.note(id, |node| (node.stamp, node.is_dated) = (Some(now), true));
        }
        Ok((path, file, now))
    }

    fn open_moved(&mut self, id: Id) -> Option<(PathBuf, File, Stamp)> {
        let is_recent = |(other, at)| other == id && self.since(at) < SEARCH_PAUSE;
        let known =
            self.tree[id].stamp.filter(|_| !self.versions.searched.is_some_and(is_recent))?;
        let is_sure = known.is_distinctive() || self.digest(id).is_some();
        let found = is_sure.then(|| self.context.host.find(known)).flatten().and_then(|path| {
            let file = File::open(&path).ok()?;
            let now = Stamp::of_open(&file).ok()?;
            self.holds_version(id, &file, now).ok()?.then_some((path, file, now))
        });
        self.versions.searched = found.is_none().then(|| (id, self.now()));
        found
    }

    /// Whether a file, which has the stamp `now`, has the contents that a node stands for.
    fn holds_version(&mut self, id: Id, file: &File, now: Stamp) -> io::Result<bool> {
        let Some(known) = self.tree[id].stamp.filter(|known| known.size == now.size) else {
            return Ok(false);
        };
        match self.digest(id) {
            Some(digest) => match Digest::of(file, now)? {
                Some(found) => Ok(found == digest),
                None => Err(self.changed_meanwhile(id)),
            },
            None => Ok(now.is_same_version(known)),
        }
    }

    /// Waits for one that is being worked out.
    pub fn digest(&mut self, id: Id) -> Option<Digest> {
        if let Some(digest) = self.versions.awaited.get(&id).and_then(|promise| *promise.wait()) {
            self.versions.awaited.remove(&id);
            self.tree.note(id, |node| node.digest = Some(digest));
        }
        self.tree[id].digest
    }

    /// Whether it is certain that the MSX has had none of a file's bytes.
    fn is_unused(&self, id: Id) -> bool {
        let is_used = self.tree[id].digest.is_some() || self.versions.awaited.contains_key(&id);
        !is_used
            && self.tree[id].is_live()
            && self.kernel.visited.is_some()
            && !self.context.stands_still
    }

    /// Whether the file in a node's place on the PC is its version. If so, the node gets its stamp.
    pub fn recognise(&mut self, id: Id, purpose: Purpose) -> io::Result<bool> {
        match self.open_in_place(id, purpose) {
            Err(error) if is_lost(&error) => self.check_presence().map(|()| false),
            opened => opened.map(|_| true),
        }
    }

    /// Closes the files that are not in use, and takes in the digests that are ready.
    pub fn tidy_versions(&mut self) {
        let mut pins = std::mem::take(&mut self.versions.pins);
        pins.retain(|pin| {
            let is_fresh = self.since(pin.used) < STAYS_OPEN;
            let is_needed = || is_fresh || self.is_being_written(pin.id);
            self.tree.get(pin.id).is_some()
                && (matches!(pin.source, Hold::Memory(_)) || is_needed())
        });
        self.versions.pins = pins;
        self.versions.awaited.retain(|&id, promise| match promise.get() {
            Some(&Some(digest)) => {
                self.tree.note(id, |node| node.digest = Some(digest));
                false
            }
            _ => self.tree.get(id).is_some(),
        });
    }
}
