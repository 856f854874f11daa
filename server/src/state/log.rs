//! Values by number, in a file that is only added to. Only their places are kept in memory.
//!
//! A crash can tear the last commit, which was never acknowledged and is dropped. The header says
//! how far the log is known to have reached the disk, so any fault before that is damage. It is an
//! `InvalidData` error, and never an older state.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::num::NonZeroU32;
use std::ops::Range;
use std::path::{Path, PathBuf};

const FILE: &str = "db";
/// A smaller log is not worth writing anew.
const SMALL: u64 = 1 << 20;
const BUFFER: usize = 64 << 10;

/// Changes that are stored together or not at all.
#[derive(Default)]
pub struct Batch {
    values: BTreeMap<u64, Vec<u8>>,
    /// Before the values are put.
    removed: SparseSet,
}

impl Batch {
    pub fn insert(&mut self, key: u64, value: impl Into<Vec<u8>>) {
        self.values.insert(key, value.into());
    }

    pub fn remove(&mut self, key: u64) {
        self.values.remove(&key);
        self.removed.insert(key);
    }

    /// `None` if it leaves the key as it is.
    pub fn get(&self, key: u64) -> Option<Option<&[u8]>> {
        let value = self.values.get(&key).map(Vec::as_slice);
        (value.is_some() || self.removed.contains(key)).then_some(value)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.removed.is_empty()
    }
}

/// Where each value is, in units of [`ALIGNMENT`].
#[derive(Default)]
struct Index {
    places: SparseMap,
    /// Whether in force or not.
    records: usize,
}

impl Index {
    fn note(&mut self, offset: u64, (kind, key): (Kind, u64), value: &[u8]) -> io::Result<()> {
        self.records += 1;
        match kind {
            Kind::Put => {
                let place = u32::try_from(offset / ALIGNMENT).ok().and_then(NonZeroU32::new);
                self.places.insert(key, place.ok_or(io::ErrorKind::FileTooLarge)?);
            }
            Kind::Remove => {
                let bits = value.try_into().map_or(0, u64::from_le_bytes);
                for bit in (0..u64::BITS).filter(|bit| bits >> bit & 1 != 0) {
                    self.places.remove(key | u64::from(bit));
                }
            }
            Kind::Commit => {}
        }
        Ok(())
    }
}

/// The caller sees to it that no other has the same folder open.
pub struct Log {
    path: PathBuf,
    file: File,
    length: u64,
    index: Index,
    /// A write has failed, so what is on the disk is known only by opening it again.
    has_failed: bool,
}

impl Log {
    /// Makes `folder` if it is not there. If it holds the sled database of an earlier release, that
    /// is converted, and `key_of` numbers its keys.
    pub fn open(folder: &Path, key_of: fn(&[u8]) -> Option<u64>) -> io::Result<Self> {
        let [new, old] = ["new", "old"].map(|ending| folder.with_extension(ending));
        // `old` appears only once `new` is whole.
        let is_being_swapped = old.exists() && new.exists();
        if from_sled::is_in(folder) || !folder.exists() && !is_being_swapped {
            make_folder(&new)?;
            let fill = |put: &mut Put| match folder.exists() {
                true => from_sled::read(folder, key_of, put),
                false => Ok(()),
            };
            Self::draft(&new.join(FILE), fill)?.move_to(new.join(FILE))?;
            if folder.exists() {
                fs::remove_dir_all(&old).ok();
                fs::rename(folder, &old)?;
            }
        }
        if !folder.exists() {
            fs::rename(new, folder)?;
            sync_folder(folder.parent().unwrap_or(folder))?;
        }
        fs::remove_dir_all(old).ok();
        fs::remove_file(folder.join(FILE).with_extension("new")).ok();
        let mut log = Self::unread(folder)?;
        log.recover()?;
        Ok(log)
    }

    /// Whatever can still be read of a damaged log. It takes no changes.
    pub fn remains(folder: &Path) -> io::Result<Self> {
        let mut log = Self { has_failed: true, ..Self::unread(folder)? };
        let (end, mut offset) = (log.file.metadata()?.len(), HEADER_SIZE);
        while offset < end {
            let note = |offset, record, value: &[u8]| log.index.note(offset, record, value);
            offset = scan(&log.file, offset..end, note)? + ALIGNMENT;
        }
        Ok(log)
    }

    fn unread(folder: &Path) -> io::Result<Self> {
        let path = folder.join(FILE);
        let file = match File::options().read(true).write(true).open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(damaged(&path, 0)),
            file => file?,
        };
        Ok(Self { path, file, length: 0, index: Index::default(), has_failed: false })
    }

    fn recover(&mut self) -> io::Result<()> {
        let known = record::read_header(&mut self.file)?.ok_or_else(|| damaged(&self.path, 0))?;
        let (size, mut end) = (self.file.metadata()?.len(), known);
        scan(&self.file, known..size, |offset, (kind, _), value| {
            end = if kind == Kind::Commit { offset + record::size(value) } else { end };
            Ok(())
        })?;
        let note = |offset, record, value: &[u8]| self.index.note(offset, record, value);
        self.length = scan(&self.file, HEADER_SIZE..end, note)?;
        if self.length != end {
            return Err(damaged(&self.path, self.length));
        }
        if size > known {
            self.file.set_len(end)?;
            self.confirm()?;
        }
        Ok(())
    }

    /// The header may reach the disk later, but never before the records.
    fn confirm(&mut self) -> io::Result<()> {
        self.file.sync_data()?;
        self.file.rewind()?;
        self.file.write_all(&record::header(self.length))
    }

    pub fn contains(&self, key: u64) -> bool {
        self.index.places.get(key).is_some()
    }

    /// In order.
    pub fn keys(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        self.index.places.range(range).map(|(key, _)| key)
    }

    pub fn get(&self, key: u64) -> io::Result<Option<Vec<u8>>> {
        let Some(place) = self.index.places.get(key) else { return Ok(None) };
        let (offset, mut value) = (u64::from(place.get()) * ALIGNMENT, Vec::new());
        let mut reader = BufReader::with_capacity(1024, &self.file);
        reader.seek(SeekFrom::Start(offset))?;
        match record::read(&mut reader, offset, &mut value)? {
            Some(record) if record == (Kind::Put, key) => Ok(Some(value)),
            _ => Err(damaged(&self.path, offset)),
        }
    }

    /// Returns once the batch is on the disk.
    pub fn commit(&mut self, batch: &Batch) -> io::Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        self.begin_change()?;
        let start = self.length;
        if let Err(error) = self.append(batch) {
            // As on a full disk. The log goes on if the batch can be taken off again.
            self.length = start;
            self.has_failed = self.file.set_len(start).and_then(|()| self.confirm()).is_err();
            return Err(error);
        }
        let mut offset = start;
        each_record(batch, |record, value| {
            let at = offset;
            offset += record::size(value);
            self.index.note(at, record, value)
        })?;
        self.has_failed = false;
        if self.length > SMALL && self.index.records > 2 * self.index.places.len() {
            self.compact();
        }
        Ok(())
    }

    fn begin_change(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.has_failed, true) {
            true => Err(io::Error::other(format!("{:?} could not be written", self.path))),
            false => Ok(()),
        }
    }

    fn append(&mut self, batch: &Batch) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        let mut writer = BufWriter::with_capacity(BUFFER, &self.file);
        each_record(batch, |record, value| {
            record::write(&mut writer, self.length, record, value)?;
            self.length += record::size(value);
            Ok(())
        })?;
        writer.into_inner()?;
        self.confirm()
    }

    /// Makes the log hold `batch` and nothing else, all at once.
    pub fn replace(&mut self, batch: &Batch) -> io::Result<()> {
        self.begin_change()?;
        let all = |put: &mut Put| batch.values.iter().try_for_each(|(&key, value)| put(key, value));
        let draft = Self::draft(&self.path, all)?;
        self.turn_to(draft)
    }

    /// The old file is closed first: on most of its file systems, Windows replaces no open file.
    fn turn_to(&mut self, draft: Self) -> io::Result<()> {
        let path = std::mem::replace(self, Self { has_failed: true, ..draft }).path;
        self.move_to(path).map(|()| self.has_failed = false)
    }

    fn compact(&mut self) {
        let all = |put: &mut Put| {
            self.keys(0..u64::MAX).try_for_each(|key| put(key, &self.get(key)?.unwrap_or_default()))
        };
        match Self::draft(&self.path, all) {
            Ok(draft) => drop(self.turn_to(draft)),
            // There may be no room now. It is tried again after as many records.
            Err(_) => self.index.records = self.index.places.len(),
        }
    }

    /// A whole log beside `path`.
    fn draft(path: &Path, fill: impl FnOnce(&mut Put) -> io::Result<()>) -> io::Result<Self> {
        let path = path.with_extension("new");
        let write = || {
            let mut options = File::options();
            let file = options.read(true).write(true).create(true).truncate(true).open(&path)?;
            let (mut index, mut length) = (Index::default(), HEADER_SIZE);
            let mut writer = BufWriter::with_capacity(BUFFER, file);
            writer.seek(SeekFrom::Start(length))?;
            fill(&mut |key, value| {
                record::write(&mut writer, length, (Kind::Put, key), value)?;
                index.note(length, (Kind::Put, key), value)?;
                length += record::size(value);
                Ok(())
            })?;
            writer.rewind()?;
            writer.write_all(&record::header(length))?;
            let file = writer.into_inner()?;
            file.sync_data()?;
            Ok(Self { path: path.clone(), file, length, index, has_failed: false })
        };
        write().inspect_err(|_| drop(fs::remove_file(&path)))
    }

    fn move_to(&mut self, path: PathBuf) -> io::Result<()> {
        fs::rename(&self.path, &path)?;
        self.path = path;
        sync_folder(self.path.parent().unwrap_or(&self.path))
    }
}

type Put<'a> = dyn FnMut(u64, &[u8]) -> io::Result<()> + 'a;

fn damaged(path: &Path, offset: u64) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{path:?} is damaged at byte {offset}"))
}

fn each_record(
    batch: &Batch,
    mut visit: impl FnMut((Kind, u64), &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    for (first, bits) in batch.removed.groups() {
        visit((Kind::Remove, first), &bits.to_le_bytes())?;
    }
    batch.values.iter().try_for_each(|(&key, value)| visit((Kind::Put, key), value))?;
    visit((Kind::Commit, 0), &[])
}

/// Visits the records in `range` for as long as they are intact, and returns where that ends.
fn scan(
    file: &File,
    range: Range<u64>,
    mut visit: impl FnMut(u64, (Kind, u64), &[u8]) -> io::Result<()>,
) -> io::Result<u64> {
    let (mut reader, mut value) = (BufReader::with_capacity(BUFFER, file), Vec::new());
    let mut offset = reader.seek(SeekFrom::Start(range.start))?;
    while offset < range.end
        && let Some(record) = record::read(&mut reader, offset, &mut value)?
    {
        visit(offset, record, &value)?;
        offset += record::size(&value);
    }
    Ok(offset)
}

#[cfg(test)]
#[path = "log_tests.rs"]
mod tests;

use super::folders::{make_folder, sync_folder};
use super::from_sled;
use super::record::{self, ALIGNMENT, HEADER_SIZE, Kind};
use super::sparse::{SparseMap, SparseSet};
