//! An overlay in the state folder. `docs/dev/state.md` describes the stored format.
//!
//! The log is made before the label, and is emptied before the label goes. So a crash can leave
//! an empty log without a label; any other missing part is damage.

use std::fmt::Display;
use std::fs;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fardrive_fat::Sector;
use serde::{Deserialize, Serialize};

use super::manifest::Manifest;
use super::store::{Key, SectorStore};
use crate::state::{Batch, Lock, Log, SparseSet, make_folder, sealed, sync_folder};

const VERSION: u32 = 2;
const LABEL: &str = "overlay.json";
const LOG: &str = "db";
const MANIFEST: Key = 0;

#[derive(Debug, thiserror::Error)]
#[error(
    "the overlay in {folder:?} is damaged ({cause}); put that folder back from a backup, or move \
     it away to start afresh"
)]
pub struct Damage {
    folder: PathBuf,
    cause: String,
}

fn damaged(folder: &Path, cause: impl Display) -> io::Error {
    let damage = Damage { folder: folder.into(), cause: cause.to_string() };
    io::Error::new(io::ErrorKind::InvalidData, damage)
}

fn explained(folder: &Path, error: io::Error) -> io::Error {
    if error.kind() == io::ErrorKind::InvalidData { damaged(folder, error) } else { error }
}

/// Whose overlay a folder holds.
#[derive(Clone, Serialize, Deserialize)]
pub struct Label {
    version: u32,
    pub machine: String,
    base: String,
    member: String,
}

impl Label {
    pub fn new(machine: &str, base: &Path, member: &str) -> Self {
        let base = base.to_string_lossy().into();
        Self { version: VERSION, machine: machine.into(), base, member: member.into() }
    }

    fn read(folder: &Path) -> io::Result<Option<Self>> {
        let json = sealed::load(&folder.join(LABEL)).map_err(|error| explained(folder, error))?;
        let Some::<serde_json::Value>(json) = json else { return Ok(None) };
        if json["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            let problem = format!("{folder:?} is from a newer FarDrive; update this one");
            return Err(io::Error::other(problem));
        }
        serde_json::from_value(json).map(Some).map_err(|cause| damaged(folder, cause))
    }

    /// `None` if the folder holds no overlay.
    pub fn find(folder: &Path) -> io::Result<Option<Self>> {
        let label = Self::read(folder)?;
        if label.is_none()
            && is_stored(folder)
            && let Some(_lock) = Lock::attempt(&folder.join("lock"))?
            && Self::read(folder)?.is_none()
            && is_stored(folder)
        {
            open_log(folder, false)?;
        }
        Ok(label)
    }
}

/// Whether the folder holds any part of an overlay.
pub fn is_stored(folder: &Path) -> bool {
    folder.join(LABEL).exists() || folder.join(LOG).exists()
}

/// Format 1 was a sled database.
fn key_of_version_1(key: &[u8]) -> Option<Key> {
    match key {
        b"manifest" => Some(MANIFEST),
        _ => Some(Key::from_be_bytes(key.strip_prefix(b"S")?.try_into().ok()?)),
    }
}

fn open_log(folder: &Path, has_label: bool) -> io::Result<(Log, Manifest)> {
    let path = folder.join(LOG);
    let is_being_converted = ["old", "new"].iter().all(|it| path.with_extension(it).exists());
    if has_label && !path.join("db").exists() && !is_being_converted {
        return Err(damaged(folder, "its database is missing"));
    }
    let open = || {
        let log = Log::open(&path, key_of_version_1)?;
        let manifest = log.get(MANIFEST)?.map(|json| serde_json::from_slice(&json));
        Ok((log, manifest.transpose()?.unwrap_or_default()))
    };
    let (log, manifest): (_, Manifest) = open().map_err(|error| explained(folder, error))?;
    if !has_label && !manifest.is_empty() {
        return Err(damaged(folder, format_args!("{LABEL} is missing")));
    }
    Ok((log, manifest))
}

pub struct Lasting {
    /// `None` once it is abandoned.
    log: Option<Log>,
    folder: PathBuf,
    _lock: Lock,
}

impl Lasting {
    /// `None` if another process has it.
    pub fn open(folder: &Path, label: &Label) -> io::Result<Option<(Self, Manifest)>> {
        make_folder(folder)?;
        let Some(lock) = Lock::attempt(&folder.join("lock"))? else { return Ok(None) };
        let version = Label::read(folder)?.map(|found| found.version);
        // First of all, so that an earlier release never takes the new log for its own.
        if version.is_some_and(|version| version < VERSION) {
            sealed::save(&folder.join(LABEL), label)?;
        }
        let (log, manifest) = open_log(folder, version.is_some())?;
        if version.is_none() {
            sealed::save(&folder.join(LABEL), label)?;
        }
        Ok(Some((Self { log: Some(log), folder: folder.into(), _lock: lock }, manifest)))
    }

    fn with_log<T>(&mut self, job: impl FnOnce(&mut Log) -> io::Result<T>) -> io::Result<T> {
        let log = self.log.as_mut().ok_or(io::ErrorKind::NotFound)?;
        job(log).map_err(|error| explained(&self.folder, error))
    }
}

impl SectorStore for Lasting {
    fn contains(&self, key: Key) -> bool {
        self.log.as_ref().is_some_and(|log| log.contains(key))
    }

    fn keys(&self, range: Range<Key>) -> Box<dyn Iterator<Item = Key> + '_> {
        Box::new(self.log.iter().flat_map(move |log| log.keys(range.clone())))
    }

    fn get(&mut self, key: Key) -> io::Result<Sector> {
        let sector = self.with_log(|log| log.get(key))?.and_then(|bytes| bytes.try_into().ok());
        sector.ok_or_else(|| damaged(&self.folder, format!("sector {} is missing", key as u32)))
    }

    fn put(&mut self, manifest: Option<Vec<u8>>, first: Key, sectors: &[Sector]) -> io::Result<()> {
        let mut batch = Batch::default();
        manifest.into_iter().for_each(|manifest| batch.insert(MANIFEST, manifest));
        sectors.iter().zip(first..).for_each(|(sector, key)| batch.insert(key, sector));
        self.with_log(|log| log.commit(&batch))
    }

    fn remove(&mut self, keys: &SparseSet) -> io::Result<()> {
        let mut batch = Batch::default();
        keys.numbers().for_each(|key| batch.remove(key));
        self.with_log(|log| log.commit(&batch))
    }

    fn abandon(&mut self) -> io::Result<()> {
        // Windows does not move a folder with an open file.
        self.log = None;
        fs::remove_file(self.folder.join(LABEL))?;
        sync_folder(&self.folder)?;
        // Half a log would look like damage.
        let gone = self.folder.join("gone");
        fs::remove_dir_all(&gone).ok();
        fs::rename(self.folder.join(LOG), &gone)?;
        sync_folder(&self.folder)?;
        fs::remove_dir_all(gone)
    }
}
